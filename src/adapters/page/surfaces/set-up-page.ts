import type { Page, Request } from 'playwright';
import { withQueryOf } from '../../launch/start-url.ts';
import { type PageSetup, runSetup, type SurfaceHost } from './surface.ts';

/** A page that has only just loaded may not have made its first request yet. */
const STARTED_AFTER_MS = 500;

export interface PageHome {
  /** The address at which a new chat starts. */
  readonly url: string;
  /** Runs the set-up again. Absent where there is none. */
  setUpAgain?(): Promise<void>;
  /** What the set-up did is only in the page's memory, and goes with a reload. */
  readonly isLostOnReload?: boolean;
}

export async function setUpPage(host: SurfaceHost, setup: PageSetup | undefined): Promise<PageHome> {
  const { page, requests, startUrl = page.url() } = host.app;
  if (!setup) return { url: startUrl };
  // Leaving the page would cut its first requests off, which some servers never get over.
  const untilStarted = async (): Promise<void> => requests?.untilAnswered(host.progress, STARTED_AFTER_MS);
  await untilStarted();
  const before = await storedBy(page);
  let [hasPosted, readsMock] = [false, false];
  const onRequest = (request: Request): void => {
    hasPosted ||= request.method() !== 'GET';
  };
  const watched: PageSetup = (_page, context) => {
    const get = (target: typeof context, key: string): unknown => {
      readsMock ||= key.startsWith('llm');
      return Reflect.get(target, key);
    };
    return setup(page, new Proxy(context, { get }));
  };
  page.on('request', onRequest);
  await runSetup(watched, host).finally(() => page.off('request', onRequest));
  const url = withQueryOf(startUrl, page.url());
  const after = await storedBy(page);
  const isStored = readsMock ? `${url} ${after}`.includes(new URL(host.llmUrl).port) : after !== before;
  return {
    url,
    setUpAgain: () => untilStarted().then(() => runSetup(setup, host)),
    isLostOnReload: !hasPosted && !isStored,
  };
}

/** What the browser keeps for the page over a reload, as text. */
async function storedBy(page: Page): Promise<string> {
  const parts = [page.context().storageState({ indexedDB: true }), page.evaluate('({ ...sessionStorage })')];
  return JSON.stringify(await Promise.allSettled(parts));
}
