import { readFile } from 'node:fs/promises';
import type { Frame } from 'playwright';
import type { Clock } from '../../core/ports/clock.ts';
import { packagePath } from '../system/package-path.ts';
import { PROBE_KEY, type Probe } from './in-page/protocol.ts';

const CLOCK_ROUND_TRIPS = 8;

/** The harness's end of the probe that runs in the chat's frame. */
export class ProbeLink {
  readonly #frame: Frame;
  #offsetMs = 0;

  private constructor(frame: Frame) {
    this.#frame = frame;
  }

  /** Gives `known` back while its probe lives, and installs a new one after a reload or in a new frame. */
  static async to(frame: Frame, clock: Clock, known: ProbeLink | undefined): Promise<ProbeLink> {
    if (known && known.#frame === frame && (await frame.evaluate((key) => key in globalThis, PROBE_KEY)))
      return known;
    await frame.evaluate(await readFile(packagePath('dist/browser/probe.js'), 'utf8'));
    const link = new ProbeLink(frame);
    await link.#measureOffset(clock);
    return link;
  }

  call<Name extends keyof Probe>(
    name: Name,
    ...args: Parameters<Probe[Name]>
  ): Promise<Awaited<ReturnType<Probe[Name]>>> {
    // As JSON both ways: Playwright's own serialiser is slow over thousands of frames, and runs in the page.
    const call = `globalThis.${PROBE_KEY}.${name}(...${JSON.stringify(args)})`;
    return this.#frame
      .evaluate<string>(`(async () => JSON.stringify([await ${call}]))()`)
      .then((json) => JSON.parse(json)[0] ?? undefined);
  }

  /** A time of the page, on the harness's `Clock`. */
  onClock(pageMs: number): number {
    return pageMs + this.#offsetMs;
  }

  /** The quickest round trip bounds the error: the page read its clock somewhere within it. */
  async #measureOffset(clock: Clock): Promise<void> {
    let quickestMs = Number.POSITIVE_INFINITY;
    for (let trip = 0; trip < CLOCK_ROUND_TRIPS; trip += 1) {
      const sentMs = clock.now();
      const pageMs = await this.call('now');
      const tookMs = clock.now() - sentMs;
      if (tookMs >= quickestMs) continue;
      quickestMs = tookMs;
      this.#offsetMs = sentMs + tookMs / 2 - pageMs;
    }
  }
}
