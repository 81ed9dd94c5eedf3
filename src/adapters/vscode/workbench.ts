import type { Page } from 'playwright';
import { LAUNCH_TIMEOUT_MS } from '../launch/launch-scope.ts';

/** Present once VS Code has laid out its window. */
export const WORKBENCH = '.monaco-workbench .part.editor';

export async function waitForWorkbench(page: Page): Promise<void> {
  await page.locator(WORKBENCH).first().waitFor({ state: 'attached', timeout: LAUNCH_TIMEOUT_MS });
}
