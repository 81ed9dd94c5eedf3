import type { Browser, CDPSession } from 'playwright';

/** Layout cost depends on it, so it is the same on every machine. */
export const DEFAULT_VIEWPORT = { width: 1440, height: 900 };

export interface WindowOptions {
  readonly viewport?: { readonly width: number; readonly height: number };
  readonly pixelRatio?: number;
  /** Patterns for the URLs of the page's own requests that go to the mock. `*` stands for any text. */
  readonly routes?: readonly string[];
}

/** What of these makes a build's figures another's. It is empty for the defaults. */
export function windowFingerprint({ viewport, pixelRatio }: WindowOptions): string {
  return [viewport && `${viewport.width}x${viewport.height}`, pixelRatio && `@${pixelRatio}x`]
    .filter(Boolean)
    .join('');
}

/**
 * Changes the address of each matching request on its way out, so that the reply still streams.
 * The browser's own session sees those of frames and workers too. It lasts until that session is detached.
 */
export async function routeToMock(
  browser: Browser | null,
  routes: readonly string[] = [],
  llmUrl: string,
): Promise<CDPSession | undefined> {
  if (routes.length === 0) return undefined;
  const session = await browser?.newBrowserCDPSession();
  session?.on('Fetch.requestPaused', ({ requestId, request }) => {
    const { pathname, search } = new URL(request.url);
    // The page may have given the request up.
    session.send('Fetch.continueRequest', { requestId, url: llmUrl + pathname + search }).catch(() => {});
  });
  const patterns = routes.flatMap((route) => {
    const urlPattern = route.replace(/^\//, '*://*/').replace(/\*+/g, '*').replaceAll('?', '\\?');
    return [{ urlPattern }, { urlPattern: `${urlPattern}\\?*` }];
  });
  await session?.send('Fetch.enable', { patterns });
  return session;
}
