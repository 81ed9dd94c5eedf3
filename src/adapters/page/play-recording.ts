import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { PlayRecording } from '../../core/ports/host-driver.ts';
import type { ChatPage } from './chat-actions.ts';
import { ask, untraced } from './reader-client.ts';
import { bounded, maskZip } from './ui/recording.ts';

const HUNG_PAGE_MS = 5_000;
const SAVE_TIMEOUT_MS = 60_000;

const orNothing = <T>(work: Promise<T>, timeoutMs = HUNG_PAGE_MS): Promise<T | undefined> =>
  bounded(work, timeoutMs).catch(() => undefined);

/** Takes a picture with a frame around the text. */
export async function withMark<T>(
  { app, surface }: ChatPage,
  text: string | undefined,
  take: () => Promise<T>,
): Promise<T> {
  if (text === undefined) return take();
  const mark = (marked?: string): Promise<unknown> =>
    orNothing(untraced(app.page, async () => ask(await surface.frame(), 'mark', surface.selectors, marked)));
  await mark(text);
  return take().finally(mark);
}

/** Nothing is written unless it is kept. A Playwright test that traces by itself keeps its own trace. */
export async function recordPlay(chat: ChatPage): Promise<PlayRecording> {
  const { page } = chat.app;
  const { tracing } = page.context();
  // Playwright's own screenshot waits for fonts and hides the caret, which takes several times as long.
  const session = await orNothing(page.context().newCDPSession(page));
  const isTraced = await orNothing(tracing.start({ snapshots: true }).then(() => true));
  return {
    async takePicture(marked) {
      const capture = async () =>
        session?.send('Page.captureScreenshot', { format: 'jpeg', quality: 50, optimizeForSpeed: true });
      const picture = await withMark(chat, marked, () => orNothing(untraced(page, capture)));
      return (
        picture &&
        (async (path) => {
          await mkdir(dirname(path), { recursive: true })
            .then(() => writeFile(path, picture.data, 'base64'))
            .catch(() => {});
        })
      );
    },
    async end(path) {
      session?.detach().catch(() => {});
      const stop = async (): Promise<boolean> => {
        await tracing.stop({ path });
        if (path) await maskZip(path);
        return path !== undefined;
      };
      return (isTraced && (await orNothing(stop(), path ? SAVE_TIMEOUT_MS : HUNG_PAGE_MS))) === true;
    },
  };
}
