import type { Page } from 'playwright';

const UNDO = '.chat-editing-session .monaco-button[aria-label^="Undo"]';
const CONFIRM = '.monaco-dialog-box .dialog-buttons .monaco-button:not(.secondary)';
const TAB = '.part.editor .tab[data-resource-name]';

/** Takes back what the edits of VS Code's chat leave in the workbench. */
export class ChatEdits {
  readonly #page: Page;
  readonly #tabsAtStart: readonly string[];
  #hasEdited = false;

  private constructor(page: Page, tabsAtStart: readonly string[]) {
    this.#page = page;
    this.#tabsAtStart = tabsAtStart;
  }

  static async watch(page: Page): Promise<ChatEdits> {
    return new ChatEdits(page, await tabNames(page));
  }

  async takeBack(): Promise<void> {
    await this.#undo();
    if (this.#hasEdited) await this.#closeEditors();
  }

  /** Pending edits live in VS Code's text models, which putting the files back would not reach. */
  async #undo(): Promise<void> {
    const undo = this.#page.locator(UNDO).first();
    if (!(await undo.isVisible())) return;
    this.#hasEdited = true;
    await undo.click();
    const confirm = this.#page.locator(CONFIRM);
    await Promise.any([confirm.waitFor(), undo.waitFor({ state: 'hidden' })]);
    if (await confirm.isVisible()) await confirm.click();
    await undo.waitFor({ state: 'hidden' });
  }

  /** VS Code opens an edited file if saving it happens to be slow, and every later reply then costs more. */
  async #closeEditors(): Promise<void> {
    const names = await tabNames(this.#page);
    const tabs = this.#page.locator(TAB);
    // From the last, so that the others keep their places.
    for (const [index, name] of [...names.entries()].toReversed()) {
      if (!this.#tabsAtStart.includes(name)) await tabs.nth(index).click({ button: 'middle' });
    }
  }
}

function tabNames(page: Page): Promise<string[]> {
  return page.evaluate(
    (selector) =>
      [...document.querySelectorAll<HTMLElement>(selector)].map((tab) => tab.dataset.resourceName ?? ''),
    TAB,
  );
}
