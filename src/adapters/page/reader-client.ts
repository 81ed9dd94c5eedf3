import { readFile } from 'node:fs/promises';
import type { Frame, Locator } from 'playwright';
import { messageOf } from '../../core/errors.ts';
import type { Clock } from '../../core/ports/clock.ts';
import { packagePath } from '../system/package-path.ts';
import { READER_KEY } from './in-page/protocol.ts';
import type { Reader } from './in-page/reader.ts';

const CLOCK_ROUND_TRIPS = 8;
const offsets = new WeakMap<Frame, { readonly timeOrigin: number; readonly offsetMs: number }>();

/** Calls the reader in a frame, and first puts it there if need be. */
export async function ask<Name extends keyof Reader>(
  frame: Frame,
  name: Name,
  ...args: Parameters<Reader[Name]>
): Promise<Awaited<ReturnType<Reader[Name]>>> {
  const list = args.map((arg) => JSON.stringify(arg) ?? 'undefined').join();
  // As JSON both ways: Playwright's own serialiser is slow over thousands of frames, and runs in the page.
  const call = `globalThis.${READER_KEY} && (async () => JSON.stringify([await ${READER_KEY}.${name}(${list})]))()`;
  const json =
    (await frame.evaluate<string | undefined>(call)) ??
    (await frame.evaluate<string>(
      `${await readFile(packagePath('dist/browser/reader.js'), 'utf8')}\n${call}`,
    ));
  return JSON.parse(json)[0] ?? undefined;
}

/** The same for what the reader tells of each match of a locator. */
export async function askOfMatches<Name extends 'areOnScreen' | 'areListed' | 'readMatches'>(
  frame: Frame,
  all: Locator,
  name: Name,
): Promise<ReturnType<Reader[Name]>> {
  await ask(frame, 'now');
  return all.evaluateAll((elements, [key, member]) => Reflect.get(globalThis, key)[member](elements), [
    READER_KEY,
    name,
  ] as const);
}

/** Gives what turns a time of the frame's page into one on the clock. */
export async function pageTimesOn(clock: Clock, frame: Frame): Promise<(pageMs: number) => number> {
  const { timeOrigin } = await ask(frame, 'now');
  let known = offsets.get(frame);
  if (known?.timeOrigin !== timeOrigin) {
    // The quickest round trip bounds the error: the page read its clock somewhere within it.
    let best = { tookMs: Number.POSITIVE_INFINITY, offsetMs: 0 };
    for (let trip = 0; trip < CLOCK_ROUND_TRIPS; trip += 1) {
      const sentMs = clock.now();
      const { nowMs } = await ask(frame, 'now');
      const tookMs = clock.now() - sentMs;
      if (tookMs < best.tookMs) best = { tookMs, offsetMs: sentMs + tookMs / 2 - nowMs };
    }
    known = { timeOrigin, offsetMs: best.offsetMs };
    offsets.set(frame, known);
  }
  const { offsetMs } = known;
  return (pageMs) => pageMs + offsetMs;
}

/** Reads again if the page was replaced meanwhile, as a click may have led to another or closed a webview. */
export async function despiteLoads<Result>(read: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await read();
    } catch (error) {
      if (!/context was destroyed|frame was detached/i.test(messageOf(error))) throw error;
    }
  }
}
