import type { Page } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { Settings } from '../../../core/ports/build.ts';
import type { Progress } from '../../../core/progress.ts';
import { addressText } from '../../../core/scenario/address.ts';
import { listedChats } from '../../page/surfaces/find-selectors.ts';
import type { ListedChats, OpenSurface, SurfaceHost } from '../../page/surfaces/surface.ts';
import { KEYS, waitForWorkbench } from '../workbench.ts';
import { Addressee, checkAuthor, checkRecognised } from './chat-address.ts';
import { ChatEdits } from './chat-edits.ts';

const INPUT = '.interactive-input-part .monaco-editor[role="code"]';
const RESPONSE = '.interactive-item-container.interactive-response';
/** The list is virtualised and reuses its rows, so the last in the DOM need not be the newest. */
const NEWEST_RESPONSE = `${RESPONSE}.chat-most-recent-response`;
const AUTHOR = `${NEWEST_RESPONSE} > .header .username`;
const STOP = '.interactive-input-part .chat-execute-toolbar .action-label[aria-label^="Cancel"]';
const DIALOG = '.monaco-dialog-box';
/** A copy of it may stick to the top of the view. */
const QUESTION = '.monaco-list-rows .interactive-item-container.interactive-request > .value';
const CONFIRMATION = '.interactive-session [class*="chat-confirmation-widget"] .monaco-button';
const CONTROLS: OpenSurface['controls'] = {
  regenerate: `${RESPONSE} .chat-footer-toolbar .codicon-refresh`,
  // A click on a question starts the edit.
  edit: `${QUESTION} .rendered-markdown`,
  copy: `${RESPONSE} .chat-footer-toolbar .action-item:has(.codicon-copy)`,
  copyCode: '.interactive-result-code-block .action-item:has(.codicon-copy)',
  approve: `${CONFIRMATION}:has-text("Allow")`,
  deny: `${CONFIRMATION}:has-text("Skip")`,
  deleteChat: '.quick-input-list .codicon-trash',
};

/** One tool that only reads asks first. The others still run unasked. */
export const APPROVAL_SETTINGS: Settings = {
  'chat.permissions.default': 'default',
  'chat.tools.eligibleForAutoApproval': { listDirectory: false },
};

/** VS Code's own chat view. */
export async function openVsCodeChat(
  { app: { page, bridge, isElectron }, progress, isForChecks }: SurfaceHost,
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
      question: QUESTION,
      anyResponse: `${RESPONSE} > .value`,
      area: '.interactive-session, .notifications-toasts',
      approve: CONTROLS.approve,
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
    // The desktop's clipboard is the system's, which is the user's.
    controls: { ...CONTROLS, ...(isElectron && { copy: undefined, copyCode: undefined }) },
    // Opening the picker would be timed with the chat.
    chatList: isForChecks ? chatPicker(page, progress) : undefined,
    reloadsWindow: true,
    async loadAgain() {
      const loading = page.waitForEvent('domcontentloaded');
      await page.keyboard.press(KEYS.reloadWindow);
      // It asks while a reply is under way.
      const confirming = page.locator(`${DIALOG} .monaco-button:not(.secondary)`).first().click();
      await Promise.race([
        loading,
        confirming.then(
          () => loading,
          () => loading,
        ),
      ]);
      await waitForWorkbench(page);
      await showChat(page, progress);
    },
    isPanel: true,
    async submit({ presses = 1 } = {}) {
      for (let count = 0; count < presses; count += 1) await page.keyboard.press('Enter');
      return undefined;
    },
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

/** The list beside the chat shows only to those who have signed in, and the picker to all. */
function chatPicker(page: Page, progress: Progress): OpenSurface['chatList'] {
  const picker = page.locator('.quick-input-widget');
  const entries = async (): Promise<ListedChats | undefined> => {
    if (!(await picker.isVisible()) && !(await page.locator(DIALOG).isVisible())) {
      await page.keyboard.press(KEYS.pickChat);
      await picker.waitFor({ timeout: progress.ms('reaction') }).catch(() => {});
    }
    const list = await listedChats(
      [page.mainFrame()],
      '.quick-input-list .monaco-list-row:has(.codicon-trash)',
    );
    // A row also says how old its chat is.
    return list && { ...list, titles: list.titles.map((title) => title.replace(/•.*/s, '')) };
  };
  return {
    entries,
    async open(index) {
      const list = await entries();
      await list?.all
        .nth(list.places[index] ?? 0)
        .locator('.label-name')
        .first()
        .click();
    },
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
