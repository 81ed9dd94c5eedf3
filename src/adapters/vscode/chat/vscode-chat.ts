import type { Page } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { Progress } from '../../../core/progress.ts';
import { addressText } from '../../../core/scenario/address.ts';
import type { OpenSurface, SurfaceHost } from '../../page/surfaces/surface.ts';
import { Addressee, checkAuthor, checkRecognised } from './chat-address.ts';
import { ChatEdits } from './chat-edits.ts';

const INPUT = '.interactive-input-part .monaco-editor[role="code"]';
const RESPONSE = '.interactive-item-container.interactive-response';
/** The list is virtualised and reuses its rows, so the last in the DOM need not be the newest. */
const NEWEST_RESPONSE = `${RESPONSE}.chat-most-recent-response`;
const AUTHOR = `${NEWEST_RESPONSE} > .header .username`;
const STOP = '.interactive-input-part .chat-execute-toolbar .action-label[aria-label^="Cancel"]';
const DIALOG = '.monaco-dialog-box';

/** VS Code's own chat view. */
export async function openVsCodeChat(
  { app: { page, bridge }, progress }: SurfaceHost,
  participant?: string,
): Promise<OpenSurface> {
  const addressee = new Addressee(participant);
  let asked: string | undefined;
  const input = page.locator(INPUT).filter({ visible: true }).first();
  const focusInput = async (): Promise<void> => {
    const timeout = progress.ms('control');
    const hasIt = await input.evaluate((editor) => editor.contains(document.activeElement), null, {
      timeout,
    });
    if (!hasIt) await input.click({ timeout });
  };
  await showChat(page, progress);
  const edits = await ChatEdits.watch(page);
  return {
    frame: async () => page.mainFrame(),
    shownFrame: async () => page.mainFrame(),
    selectors: {
      input: INPUT,
      response: `${NEWEST_RESPONSE} > .value`,
      busy: `${RESPONSE}.chat-response-loading`,
    },
    focusInput: () =>
      focusInput().then(
        () => true,
        () => false,
      ),
    async enterMessage(message) {
      await focusInput();
      await page.keyboard.press('ControlOrMeta+A');
      const { text, ...address } = addressee.of(message);
      asked = address.participant;
      if (address.participant ?? address.command) {
        // On its own first: a long message would scroll it out of the lines that are drawn.
        await page.keyboard.insertText(addressText(address));
        await checkRecognised(input, address, progress);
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
      return undefined;
    },
    pressStop: () => page.locator(STOP).click(),
  };
}

async function showChat(page: Page, progress: Progress): Promise<void> {
  const input = page.locator(INPUT).filter({ visible: true }).first();
  const isShown = async (): Promise<boolean> => {
    if (await input.isVisible()) return true;
    // The shortcut does nothing until the chat's commands are registered.
    await page.keyboard.press(process.platform === 'darwin' ? 'Control+Meta+I' : 'Control+Alt+I');
    await input.waitFor({ timeout: 1000 }).catch(() => {});
    return false;
  };
  if (await progress.until('step', isShown)) return;
  throw new ChatrigError('host', "VS Code's chat view did not open.", {
    hint: 'The build needs Copilot Chat, which code-server has from 4.117.0 on. For the chat of an extension, set "surface" in the config.',
  });
}
