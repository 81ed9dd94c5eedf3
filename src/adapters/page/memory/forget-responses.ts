import type { Page } from 'playwright';

interface Session {
  send(method: string, params?: object): Promise<unknown>;
}

interface PlaywrightInternals {
  readonly _connection: {
    toImpl(page: Page): { delegate: { _networkManager: { _sessions: Map<Session, unknown> } } };
  };
}

/**
 * Playwright has a page and its workers keep the last 200 MB of responses, which looks like a leak of the
 * app's, and offers no switch for it. Setting the size of that buffer empties it.
 */
export function forgetResponses(page: Page): void {
  const { _connection } = page as unknown as PlaywrightInternals;
  const sizes = { maxTotalBufferSize: 1, maxResourceBufferSize: 1 };
  try {
    for (const session of _connection.toImpl(page).delegate._networkManager._sessions.keys()) {
      // A blocked worker never answers, and others take their calls in order.
      session.send('Network.enable', sizes).catch(() => {});
    }
  } catch {
    // Its internals have changed, and the buffer stays.
  }
}
