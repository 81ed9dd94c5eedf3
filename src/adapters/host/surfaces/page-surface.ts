import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame } from 'playwright';
import { startUrlOf, withQueryOf } from '../launchers/start-url.ts';
import { askFinder, inSomeFrame, matchesOnScreen } from './find-selectors.ts';
import { type ChatPlace, type ChatSelectors, openSelectorChat } from './selector-chat.ts';
import { type OpenSurface, type PageSetup, runSetup, type Surface, type SurfaceHost } from './surface.ts';
import { until } from './until.ts';

/** An app that has taken a message shows it, or posts it, well within this time. */
const IGNORED_AFTER_MS = 2_500;
/** A page that has only just loaded may not have made its first request yet. */
const STARTED_AFTER_MS = 500;

/** A chat in a web page, or in one of its frames. */
export class PageSurface implements Surface {
  readonly #selectors: ChatSelectors;
  readonly #setup: PageSetup | undefined;

  constructor(selectors: ChatSelectors, setup?: PageSetup) {
    this.#selectors = selectors;
    this.#setup = setup;
  }

  async open(host: SurfaceHost): Promise<OpenSurface> {
    const place = new PagePlace(host, await setUpPage(host, this.#setup), this.#selectors.input);
    const chat = await openSelectorChat(place, this.#selectors, host.idleTimeoutMs);
    return patient(chat, place, host);
  }
}

/** Runs the set-up, and gives the address at which a new chat starts. */
export async function setUpPage(host: SurfaceHost, setup: PageSetup | undefined): Promise<string> {
  const start = new URL(host.startUrl ?? host.page.url());
  if (!setup) return start.href;
  // Leaving the page would cut its first requests off, which some servers never get over.
  await host.requests?.untilAnswered(STARTED_AFTER_MS);
  await runSetup(setup, host);
  return withQueryOf(start.href, host.page.url());
}

export class PagePlace implements ChatPlace {
  loadedAtMs = performance.now();
  readonly ownMessages: readonly string[];
  readonly #host: SurfaceHost;
  readonly #home: string;
  readonly #input: string;
  #frame: Frame | undefined;

  constructor(host: SurfaceHost, home: string, input: string) {
    this.ownMessages = host.ownMessages ?? [];
    this.#host = host;
    this.#home = home;
    this.#input = input;
  }

  /** A known frame is given without a word to the page, as this is also called while a reply is timed. */
  async frame(): Promise<Frame> {
    if (this.#frame && !this.#frame.isDetached()) return this.#frame;
    const { page, idleTimeoutMs } = this.#host;
    const frameWith = async (
      find: (frame: Frame) => Promise<readonly unknown[]>,
    ): Promise<Frame | undefined> =>
      (await inSomeFrame(page.frames(), async (frame) => (await find(frame)).length > 0))?.frame;
    const withInput = (): Promise<Frame | undefined> =>
      frameWith((frame) => matchesOnScreen(frame, this.#input));
    this.#frame =
      (await until(idleTimeoutMs / 6, withInput)) ??
      // With some other place to type, the selector is wrong. With none, the app may still be loading.
      (await until(
        idleTimeoutMs / 2,
        async () => (await withInput()) ?? frameWith((frame) => askFinder(frame, 'inputs')),
      )) ??
      page.mainFrame();
    return this.#frame;
  }

  async reload(): Promise<void> {
    const { page, idleTimeoutMs: timeout } = this.#host;
    const frame = await this.frame();
    const siteOf = (url: string): string => new URL(url).hostname;
    this.#frame = undefined;
    // Another site's frame has a process of its own, which the instruments hold on to.
    const isApart = ![siteOf(page.url()), ''].includes(siteOf(frame.url()));
    const [target, url] = isApart ? [frame, await startUrlOf(frame)] : [page.mainFrame(), this.#home];
    // Waiting for more would fail when the app redirects at once.
    const response = await target.goto(url, { waitUntil: 'commit', timeout });
    // An address that differs only in its hash loads nothing.
    if (!response) await page.reload({ waitUntil: 'commit', timeout });
    await this.frame();
    this.loadedAtMs = performance.now();
  }
}

/** Holds the first message after each load until the app takes messages. */
function patient(chat: OpenSurface, place: PagePlace, { requests }: SurfaceHost): OpenSurface {
  let first: { readonly loadedAtMs: number; message?: string; sentAtMs: number } | undefined;
  let deafForMs = 0;
  return {
    ...chat,
    async submit() {
      if (first) first.sentAtMs = performance.now();
      await chat.submit();
    },
    async enterMessage(message) {
      if (first?.loadedAtMs === place.loadedAtMs) first.message = undefined;
      else {
        first = { loadedAtMs: place.loadedAtMs, message, sentAtMs: Number.POSITIVE_INFINITY };
        await requests?.untilAnswered();
        // The app gives no sign, so all there is to go by is how long it took before.
        await sleep(Math.max(0, place.loadedAtMs + deafForMs - performance.now()));
      }
      await chat.enterMessage(message);
    },
    async wasIgnored() {
      if (first?.message === undefined || performance.now() - first.sentAtMs < IGNORED_AFTER_MS) return false;
      if (requests?.hasPostedSince(first.sentAtMs) || !(await chat.draft?.())?.includes(first.message))
        return false;
      deafForMs = performance.now() - place.loadedAtMs;
      return true;
    },
  };
}
