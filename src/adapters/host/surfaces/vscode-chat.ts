import type { Page } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import { addressText } from '../../../core/scenario/address.ts';
import { Addressee, checkAuthor, checkRecognised } from './chat-address.ts';
import { ChatEdits } from './chat-edits.ts';
import type { OpenSurface, Surface, SurfaceHost } from './surface.ts';

const INPUT = '.interactive-input-part .monaco-editor[role="code"]';
const RESPONSE = '.interactive-item-container.interactive-response';
/** The list is virtualised and reuses its rows, so the last in the DOM need not be the newest. */
const NEWEST_RESPONSE = `${RESPONSE}.chat-most-recent-response`;
const AUTHOR = `${NEWEST_RESPONSE} > .header .username`;
const STOP = '.interactive-input-part .chat-execute-toolbar .action-label[aria-label^="Cancel"]';
const DIALOG = '.monaco-dialog-box';

/** VS Code's own chat view. */
export class VsCodeChatSurface implements Surface {
  readonly #participant: string | undefined;

  constructor(participant?: string) {
    this.#participant = participant;
  }

  async open({ page, bridge, idleTimeoutMs }: SurfaceHost): Promise<OpenSurface> {
    const addressee = new Addressee(this.#participant);
    let asked: string | undefined;
    const input = page.locator(INPUT).filter({ visible: true }).first();
    const focusInput = async (timeout?: number): Promise<boolean> => {
      const hasIt = await input.evaluate((editor) => editor.contains(document.activeElement), null, {
        timeout,
      });
      if (!hasIt) await input.click({ timeout });
      return true;
    };
    await showChat(page, idleTimeoutMs);
    const edits = await ChatEdits.watch(page);
    return {
      frame: async () => page.mainFrame(),
      shownFrame: async () => page.mainFrame(),
      inputSelector: INPUT,
      responseSelector: `${NEWEST_RESPONSE} > .value`,
      busySelector: `${RESPONSE}.chat-response-loading`,
      focusInput,
      async enterMessage(message) {
        await focusInput();
        await page.keyboard.press('ControlOrMeta+A');
        const { text, ...address } = addressee.of(message);
        asked = address.participant;
        if (address.participant ?? address.command) {
          // On its own first: a long message would scroll it out of the lines that are drawn.
          await page.keyboard.insertText(addressText(address));
          await checkRecognised(input, address, idleTimeoutMs / 3);
        }
        await page.keyboard.insertText(text);
      },
      submit: () => page.keyboard.press('Enter'),
      async checkReply() {
        if (asked) await checkAuthor(page.locator(AUTHOR).last(), asked);
      },
      async explainMissingReply() {
        await bridge?.checkExtensions();
        const [question] = await page.locator(`${DIALOG} .dialog-message-container`).allInnerTexts();
        return question && `VS Code waits for an answer to: ${question.replace(/\s+/g, ' ').trim()}`;
      },
      async startNewChat() {
        addressee.noteNewChat();
        await edits.takeBack();
        await focusInput();
        await page.keyboard.press('ControlOrMeta+N');
        await page.locator(RESPONSE).first().waitFor({ state: 'detached' });
      },
      pressStop: () => page.locator(STOP).click(),
    };
  }
}

async function showChat(page: Page, idleTimeoutMs: number): Promise<void> {
  const input = page.locator(INPUT).filter({ visible: true }).first();
  const deadlineMs = performance.now() + idleTimeoutMs;
  // The shortcut does nothing until the chat's commands are registered.
  while (!(await input.isVisible())) {
    if (performance.now() > deadlineMs) {
      throw new ChatrigError('host', "VS Code's chat view did not open.", {
        hint: 'The build needs Copilot Chat, which code-server has from 4.117.0 on. For the chat of an extension, set "surface" in the config.',
      });
    }
    await page.keyboard.press(process.platform === 'darwin' ? 'Control+Meta+I' : 'Control+Alt+I');
    await input.waitFor({ timeout: 1000 }).catch(() => {});
  }
}
