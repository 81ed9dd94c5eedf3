import type { Frame, Page } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { Progress } from '../../../core/progress.ts';

/** VS Code's own frame around each webview. */
export const OUTER_FRAME = 'iframe.webview';
/** Inside that, the frame of the extension's page. Only this one has the title. */
export const CONTENT_FRAME = '#active-frame';
export const RELOAD_WEBVIEWS = 'workbench.action.webview.reloadWebviewAction';

interface ShownWebview {
  readonly title: string;
  readonly frame: Frame;
}

/** The webviews that are on screen. It holds no element handle, which would read as a leak. */
export async function shownWebviews(page: Page): Promise<{ loaded: ShownWebview[]; loadingCount: number }> {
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
  return { loaded: shown, loadingCount: names.length - shown.length };
}

/** Gives up sooner if nothing is on its way. `isOpening` is asked between looks, and can end the wait by throwing. */
export async function waitForWebview(
  page: Page,
  title: string,
  progress: Progress,
  isOpening: () => Promise<boolean>,
): Promise<Frame> {
  const isLate = progress.deadline('step');
  const found = await progress.until('control', async (wait) => {
    const { loaded, loadingCount } = await shownWebviews(page);
    const webview = loaded.findLast((each) => each.title === title);
    if (!webview && ((await isOpening()) || loadingCount > 0) && !isLate()) wait.renew();
    return webview;
  });
  if (found) return found.frame;
  const { loaded, loadingCount } = await shownWebviews(page);
  const titles = loaded.map((webview) => JSON.stringify(webview.title));
  const none = loadingCount > 0 ? 'One is still loading, or has no HTML.' : 'None is on screen at all.';
  throw new ChatrigError('host', `No webview on screen has the title "${title}".`, {
    hint: titles.length > 0 ? `Candidates: ${titles.join('  ')}` : none,
  });
}
