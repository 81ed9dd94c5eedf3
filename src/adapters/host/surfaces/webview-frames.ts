import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame, Page } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';

/** VS Code's own frame around each webview. */
export const OUTER_FRAME = 'iframe.webview';
/** Inside that, the frame of the extension's page. Only this one has the title. */
export const CONTENT_FRAME = '#active-frame';
export const RELOAD_WEBVIEWS = 'workbench.action.webview.reloadWebviewAction';
const POLL_MS = 50;

export interface ShownWebview {
  readonly title: string;
  readonly frame: Frame;
}

/** The webviews that are on screen and loaded. It holds no element handle, which would read as a leak. */
export async function shownWebviews(page: Page): Promise<ShownWebview[]> {
  const names = await page.evaluate(
    (selector) =>
      [...document.querySelectorAll<HTMLIFrameElement>(selector)]
        .filter((frame) => frame.checkVisibility({ visibilityProperty: true }))
        .map((frame) => frame.name),
    OUTER_FRAME,
  );
  const shown: ShownWebview[] = [];
  for (const outer of page.mainFrame().childFrames()) {
    const [frame, next] = outer.childFrames().filter((child) => !child.isDetached());
    // A second frame is the page that is about to replace the first.
    if (!names.includes(outer.name()) || !frame || next) continue;
    const title = await outer
      .evaluate((selector) => document.querySelector<HTMLElement>(selector)?.title, CONTENT_FRAME)
      // It may be closed at any moment.
      .catch(() => undefined);
    if (title !== undefined && !frame.isDetached()) shown.push({ title, frame });
  }
  return shown;
}

/** `check` runs between looks, and ends the wait by throwing. */
export async function waitForWebview(
  page: Page,
  title: string,
  timeoutMs: number,
  check: () => Promise<void>,
): Promise<Frame> {
  const deadlineMs = performance.now() + timeoutMs;
  for (;;) {
    const shown = await shownWebviews(page);
    const found = shown.findLast((webview) => webview.title === title);
    if (found) return found.frame;
    await check();
    if (performance.now() > deadlineMs) {
      const titles = shown.map((webview) => JSON.stringify(webview.title));
      throw new ChatrigError('host', `No webview on screen has the title "${title}".`, {
        hint: titles.length > 0 ? `Candidates: ${titles.join('  ')}` : 'No webview is on screen at all.',
      });
    }
    await sleep(POLL_MS);
  }
}
