import type { Page } from 'playwright';
import { type ChatSelectors, openSelectorChat } from './selector-chat.ts';
import type { OpenSurface, Surface } from './surface.ts';

/** Runs once after each launch, before the chat is looked for: to log in, say, or close a welcome dialog. */
export type PageSetup = (page: Page) => Promise<void>;

/** A chat that is the page itself. */
export class PageSurface implements Surface {
  readonly #selectors: ChatSelectors;
  readonly #setup: PageSetup | undefined;

  constructor(selectors: ChatSelectors, setup?: PageSetup) {
    this.#selectors = selectors;
    this.#setup = setup;
  }

  async open(page: Page, idleTimeoutMs: number): Promise<OpenSurface> {
    await this.#setup?.(page);
    let home = page.url();
    const place = { frame: async () => page.mainFrame(), reload: async () => void (await page.goto(home)) };
    const chat = await openSelectorChat(place, this.#selectors, idleTimeoutMs);
    // Now, after any redirect, and before the app gives a conversation an address of its own.
    home = page.url();
    return chat;
  }
}
