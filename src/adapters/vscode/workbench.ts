import type { Page } from 'playwright';
import { LAUNCH_TIMEOUT_MS } from '../launch/launch-scope.ts';

/** Present once VS Code has laid out its window. */
export const WORKBENCH = '.monaco-workbench .part.editor';

export async function waitForWorkbench(page: Page): Promise<void> {
  await page.locator(WORKBENCH).first().waitFor({ state: 'attached', timeout: LAUNCH_TIMEOUT_MS });
}

/** Keys of the profile's own, for commands that have none. */
export const KEYS = { reloadWindow: 'Control+Alt+Shift+F9', pickChat: 'Control+Alt+Shift+F10' };

export const KEYBINDINGS = [
  { key: 'ctrl+alt+shift+f9', command: 'workbench.action.reloadWindow' },
  { key: 'ctrl+alt+shift+f10', command: 'workbench.action.chat.pickAgentSession' },
];
