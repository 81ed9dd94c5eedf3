import type { Dialog, Frame, Page } from 'playwright';
import { startUrlOf } from '../../launch/start-url.ts';
import { ask } from '../reader-client.ts';
import { inSomeFrame, matchesOnScreen } from './find-selectors.ts';
import { type ChatPlace, type ChatSelectors, openSelectorChat } from './selector-chat.ts';
import { type PageHome, setUpPage } from './set-up-page.ts';
import type { PageSetup, Surface, SurfaceHost } from './surface.ts';

/** A chat in a web page, or in one of its frames. */
export function pageSurface(selectors: ChatSelectors, setup?: PageSetup): Surface {
  return {
    async open(host) {
      const place = new PagePlace(host, await setUpPage(host, setup), selectors.input);
      return openSelectorChat(place, selectors, host.progress);
    },
  };
}

export class PagePlace implements ChatPlace {
  readonly ownMessages: readonly string[];
  readonly #host: SurfaceHost;
  #home: PageHome;
  readonly #input: string;
  #frame: Frame | undefined;
  #isJustLoaded = true;

  constructor(host: SurfaceHost, home: PageHome, input: string) {
    this.ownMessages = host.ownMessages ?? [];
    this.#host = host;
    this.#home = home;
    this.#input = input;
  }

  /** A known frame is given without a word to the page, as this is also called while a reply is timed. */
  async frame(): Promise<Frame> {
    if (this.#frame && !this.#frame.isDetached()) return this.#frame;
    const {
      app: { page },
      progress,
    } = this.#host;
    const frameWith = async (
      find: (frame: Frame) => Promise<readonly unknown[]>,
    ): Promise<Frame | undefined> =>
      (await inSomeFrame(page.frames(), async (frame) => (await find(frame)).length > 0))?.frame;
    const withInput = (): Promise<Frame | undefined> =>
      frameWith((frame) => matchesOnScreen(frame, this.#input));
    this.#frame =
      (await progress.until('update', withInput)) ??
      // With some other place to type, the selector is wrong. With none, the app may still be loading.
      (await progress.until(
        'control',
        async () => (await withInput()) ?? frameWith((frame) => ask(frame, 'inputs')),
      )) ??
      page.mainFrame();
    return this.#frame;
  }

  async untilLoaded(): Promise<void> {
    if (this.#isJustLoaded) await this.#host.app.requests?.untilAnswered(this.#host.progress);
    this.#isJustLoaded = false;
  }

  async reload(): Promise<undefined> {
    const { page } = this.#host.app;
    const frame = await this.frame();
    const siteOf = (url: string): string => new URL(url).hostname;
    this.#frame = undefined;
    // Another site's frame has a process of its own, which the instruments hold on to.
    const isApart = ![siteOf(page.url()), ''].includes(siteOf(frame.url()));
    const [target, url] = isApart ? [frame, await startUrlOf(frame)] : [page.mainFrame(), this.#home.url];
    // Waiting for more would fail when the app redirects at once.
    const response = await target.goto(url, { waitUntil: 'commit' });
    // An address that differs only in its hash loads nothing.
    if (!response) await page.reload({ waitUntil: 'commit' });
    if (!isApart) await this.#setUpIfLost();
    await this.frame();
    this.#isJustLoaded = true;
  }

  async loadAgain(): Promise<void> {
    this.#frame = undefined;
    await reloadPage(this.#host.app.page);
    await this.#setUpIfLost();
    this.#isJustLoaded = true;
  }

  async #setUpIfLost(): Promise<void> {
    const { url, setUpAgain, isLostOnReload } = this.#home;
    if (!setUpAgain) return;
    if (!isLostOnReload && (await matchesOnScreen(await this.frame(), this.#input)).length > 0) return;
    this.#frame = undefined;
    // One that cannot run twice has left something behind after all.
    await setUpAgain().catch(() => {
      this.#home = { url };
    });
  }
}

/** A page may ask before it is left in mid-reply. */
export async function reloadPage(page: Page): Promise<void> {
  const leave = (dialog: Dialog): void => void dialog.accept().catch(() => {});
  page.prependListener('dialog', leave);
  await page.reload({ waitUntil: 'commit' }).finally(() => page.off('dialog', leave));
}
