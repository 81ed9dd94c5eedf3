import type { CDPSession, Frame, Page } from 'playwright';
import type { LastingHeapId } from '../../../core/ports/memory.ts';
import type { LaunchedApp } from '../../launch/launcher.ts';
import type { HostProgress } from '../host-progress.ts';
import { connectInspector, type DevToolsLink, type Inspector } from './devtools-link.ts';

/** The DevTools sessions of one launch. */
export interface Targets {
  readonly page: CDPSession;
  /** The session of the process that renders the chat: the page's, unless a webview has its own. */
  readonly chat: CDPSession;
  readonly browser: CDPSession | undefined;
  extensionHost: Inspector | undefined;
  readonly heaps: Map<LastingHeapId, DevToolsLink>;
}

export async function connectTargets(
  app: LaunchedApp,
  chatFrame: Frame,
  progress: HostProgress,
): Promise<Targets> {
  const context = app.page.context();
  const page = await context.newCDPSession(app.page);
  const webview = await ownSession(app.page, chatFrame, page);
  const browser = await context.browser()?.newBrowserCDPSession();
  const extensionHost = await connectExtensionHost(await app.extensionHostInspectorUrl?.(), progress);
  const heaps = new Map<LastingHeapId, DevToolsLink>([['renderer', page]]);
  if (webview) heaps.set('webview', webview);
  if (extensionHost) heaps.set('extensionHost', extensionHost);
  return { page, chat: webview ?? page, browser, extensionHost, heaps };
}

async function connectExtensionHost(
  url: string | undefined,
  progress: HostProgress,
): Promise<Inspector | undefined> {
  return url === undefined
    ? undefined
    : connectInspector(url, () => progress.cut('The extension host ended.'));
}

/** Lets go of the extension host for a reload, where its end would count as a crash, and connects to the next. */
export async function followExtensionHost(
  app: LaunchedApp,
  targets: Targets,
  progress: HostProgress,
  reload: () => Promise<void>,
): Promise<void> {
  const oldUrl = await app.extensionHostInspectorUrl?.();
  targets.extensionHost?.close();
  await reload();
  const newUrl = async (): Promise<string | undefined | false> =>
    app.extensionHostInspectorUrl?.().then((url) => url !== oldUrl && url);
  targets.extensionHost = await connectExtensionHost(
    oldUrl && (await progress.until('step', newUrl)),
    progress,
  );
  if (targets.extensionHost) targets.heaps.set('extensionHost', targets.extensionHost);
}

/** Whether a frame has its own process differs between hosts, so it is found out, not assumed. */
async function ownSession(page: Page, frame: Frame, main: CDPSession): Promise<CDPSession | undefined> {
  for (let at: Frame | null = frame; at && at !== page.mainFrame(); at = at.parentFrame()) {
    // Playwright refuses a session for a frame that shares its parent's.
    const session = await page
      .context()
      .newCDPSession(at)
      .catch(() => undefined);
    if (!session) continue;
    const [own, pages] = await Promise.all([session, main].map((each) => each.send('Runtime.getIsolateId')));
    return own?.id === pages?.id ? undefined : session;
  }
  return undefined;
}
