import { isUtf8 } from 'node:buffer';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright';
import yauzl from 'yauzl';
import yazl from 'yazl';
import { messageOf } from '../../../core/errors.ts';
import type { KeptFile, UiRecording } from '../../../core/ports/ui.ts';
import { mask } from '../../system/secrets.ts';
import { encodeVideo, FRAMES_PER_SECOND, type Picture } from './video.ts';

const HUNG_PAGE_MS = 10_000;
const SAVE_TIMEOUT_MS = 120_000;
export const RECORDED_FILES = ['screenshot.png', 'trace.zip', 'video.webm'] as const;

type Saver = (path: string) => Promise<unknown>;

/** The video is encoded only when it is kept, so a run that passes pays little for it. */
export async function recordPage(page: Page): Promise<UiRecording> {
  const { tracing } = page.context();
  const pictures: Picture[] = [];
  await page.screencast.start({
    size: page.viewportSize() ?? undefined,
    quality: 70,
    fps: FRAMES_PER_SECOND,
    onFrame: ({ data }) => void pictures.push({ atMs: performance.now(), jpeg: data }),
  });
  await tracing.start({ screenshots: true, snapshots: true });
  let isKept = false;
  return {
    async discard() {
      if (!isKept)
        await bounded(Promise.all([tracing.stop(), page.screencast.stop()]), HUNG_PAGE_MS).catch(() => {});
    },
    async keep(folder, notes) {
      isKept = true;
      const endMs = performance.now();
      // On a busy machine, pictures would come faster than the encoder takes them.
      const taken = [...pictures];
      await bounded(page.screencast.stop(), HUNG_PAGE_MS).catch(() => {});
      const recorded: Record<(typeof RECORDED_FILES)[number], Saver> = {
        'screenshot.png': (path) => page.screenshot({ path, timeout: HUNG_PAGE_MS }),
        'trace.zip': (path) => bounded(tracing.stop({ path }), SAVE_TIMEOUT_MS).then(() => maskZip(path)),
        'video.webm': (path) => encodeVideo(taken, endMs, path),
      };
      const written = Object.entries(notes).map(([name, text]): [string, Saver] => [
        name,
        (path) => writeFile(path, mask(text)),
      ]);
      await mkdir(folder, { recursive: true }).catch(() => {});
      const evidence: KeptFile[] = [];
      for (const [name, save] of [...Object.entries(recorded), ...written]) {
        const [kind = name] = name.split('.');
        const path = join(folder, name);
        evidence.push(
          await save(path).then(
            () => ({ kind, path }),
            (cause: unknown) => ({ kind, missing: messageOf(cause).split('\n')[0] ?? '' }),
          ),
        );
      }
      return evidence;
    },
  };
}

/** A trace has the page's URL, requests and console. */
export async function maskZip(path: string): Promise<void> {
  const [zip, clean] = [await yauzl.openPromise(path), new yazl.ZipFile()];
  for await (const entry of zip.eachEntry()) {
    const bytes = await buffer(await zip.openReadStreamPromise(entry));
    clean.addBuffer(isUtf8(bytes) ? Buffer.from(mask(bytes.toString())) : bytes, entry.fileName);
  }
  clean.end();
  await writeFile(path, await buffer(clean.outputStream));
}

export function bounded<T>(work: Promise<T>, timeoutMs: number): Promise<T> {
  const late = sleep(timeoutMs, undefined, { ref: false }).then(() => {
    throw new Error('the page does not answer.');
  });
  return Promise.race([work, late]);
}
