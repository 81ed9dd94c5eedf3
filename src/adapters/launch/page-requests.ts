import type { Page, Request } from 'playwright';
import type { Progress } from '../../core/progress.ts';

const QUIET_MS = 50;
const LOOK_EVERY_MS = 25;
const MAX_WAIT_MS = 10_000;
const MESSAGE = /(?:\[|%5B)scenario(?::|%3A)/i;

/** What a web page has asked of the network. */
export class PageRequests {
  /** The addresses of chat messages that the page sent and nobody answered. */
  readonly lostMessages = new Set<string>();
  readonly #page: Page;
  readonly #unanswered = new Set<Request>();
  /** Those that were once waited for in vain, as a long poll is. */
  readonly #slowPaths = new Set<string>();
  #postedAtMs = Number.NEGATIVE_INFINITY;
  /** A message of chatrig's has left the page. */
  hasSentMessage = false;

  constructor(page: Page) {
    this.#page = page;
    page.on('request', (request) => {
      if (request.isNavigationRequest() && request.frame() === page.mainFrame()) this.#unanswered.clear();
      const hasMessage = MESSAGE.test(`${request.url()} ${request.postData()}`);
      this.hasSentMessage ||= hasMessage;
      if (hasMessage || request.method() !== 'GET') this.#postedAtMs = performance.now();
      if (!this.#slowPaths.has(pathOf(request))) this.#unanswered.add(request);
    });
    page.on('websocket', (socket) =>
      socket.on('framesent', ({ payload }) => {
        if (!payload.includes('[scenario:')) return;
        this.hasSentMessage = true;
        this.#postedAtMs = performance.now();
      }),
    );
    page.on('response', (response) => this.#unanswered.delete(response.request()));
    page.on('requestfailed', (request) => {
      this.#unanswered.delete(request);
      const isUnreachable = /NAME_NOT_RESOLVED|CONNECTION_REFUSED/.test(request.failure()?.errorText ?? '');
      if (isUnreachable && request.postData()?.includes('[scenario:')) this.lostMessages.add(request.url());
    });
  }

  hasPostedSince(atMs: number): boolean {
    return this.#postedAtMs >= atMs;
  }

  /** Many apps take no message until they have their settings or their list of models. */
  async untilAnswered(progress: Progress, quietMs = QUIET_MS): Promise<void> {
    let quietLooks = 0;
    // One answer often leads to the next request.
    const isQuiet = async (): Promise<boolean> => {
      // Looks are counted, since time in which the page runs its scripts is no quiet.
      await this.#page.evaluate('0').catch(() => {});
      quietLooks = this.#unanswered.size === 0 ? quietLooks + 1 : 0;
      return quietLooks > quietMs / LOOK_EVERY_MS;
    };
    await progress.until(MAX_WAIT_MS, isQuiet, LOOK_EVERY_MS);
    for (const request of this.#unanswered) this.#slowPaths.add(pathOf(request));
    this.#unanswered.clear();
  }
}

function pathOf(request: Request): string {
  return request.url().replace(/[?#].*/s, '');
}
