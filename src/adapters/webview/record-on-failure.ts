import { execFile } from 'node:child_process';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Page } from 'playwright';
import { messageOf } from '../../core/errors.ts';
import { findProgram } from '../system/find-program.ts';

const FRAMES_PER_SECOND = 5;
const HUNG_PAGE_MS = 10_000;
const FILES = { trace: 'trace.zip', video: 'video.webm', screenshot: 'screenshot.png' };

interface Picture {
  readonly atMs: number;
  readonly jpeg: Buffer;
}

/** The video is encoded only after a failure, so a run that passes pays little for it. */
export async function recordOnFailure<Result>(
  page: Page,
  folder: string,
  steps: () => Promise<Result>,
): Promise<Result> {
  // Those of an earlier run would be taken for this one's.
  for (const name of Object.values(FILES)) await rm(join(folder, name), { force: true });
  const { tracing } = page.context();
  const pictures: Picture[] = [];
  await page.screencast.start({
    size: page.viewportSize() ?? undefined,
    quality: 70,
    fps: FRAMES_PER_SECOND,
    onFrame: ({ data }) => void pictures.push({ atMs: performance.now(), jpeg: data }),
  });
  try {
    await tracing.start({ screenshots: true, snapshots: true });
    const result = await steps();
    await tracing.stop();
    await page.screencast.stop();
    return result;
  } catch (error) {
    const failedAtMs = performance.now();
    // On a busy machine, pictures would come faster than the encoder takes them.
    const taken = [...pictures];
    await Promise.race([
      page.screencast.stop().catch(() => {}),
      sleep(HUNG_PAGE_MS, undefined, { ref: false }),
    ]);
    const savers: Record<keyof typeof FILES, (path: string) => Promise<unknown>> = {
      screenshot: (path) => page.screenshot({ path, timeout: HUNG_PAGE_MS }),
      trace: (path) => tracing.stop({ path }),
      video: (path) => encodeVideo(taken, failedAtMs, path),
    };
    const lines: string[] = [];
    await mkdir(folder, { recursive: true }).catch(() => {});
    for (const [kind, save] of Object.entries(savers)) {
      const path = join(folder, FILES[kind as keyof typeof FILES]);
      lines.push(
        await save(path).then(
          () => `The ${kind}: ${path}`,
          (cause: unknown) => `No ${kind}: ${messageOf(cause).split('\n')[0]}`,
        ),
      );
    }
    // The same error, so that an assertion keeps its diff and its stack.
    if (error instanceof Error) Reflect.set(error, 'message', [error.message, ...lines].join('\n'));
    throw error;
  }
}

async function encodeVideo(pictures: readonly Picture[], endMs: number, path: string): Promise<void> {
  const ffmpeg = findProgram('ffmpeg');
  if (!ffmpeg) throw new Error('it needs ffmpeg on the PATH. The trace has a film strip.');
  // The browser sends a picture only when something changes.
  function* atSteadyRate(): Generator<Buffer> {
    let atMs = pictures[0]?.atMs ?? endMs;
    for (const [index, { jpeg }] of pictures.entries()) {
      // The last one stays for a second.
      const untilMs = pictures[index + 1]?.atMs ?? Math.max(atMs, endMs) + 1000;
      for (; atMs < untilMs; atMs += 1000 / FRAMES_PER_SECOND) yield jpeg;
    }
  }
  const encoding = promisify(execFile)(ffmpeg, [
    ...['-loglevel', 'error', '-f', 'image2pipe', '-c:v', 'mjpeg', '-framerate', `${FRAMES_PER_SECOND}`],
    ...[
      '-i',
      'pipe:0',
      '-c:v',
      'libvpx',
      '-deadline',
      'realtime',
      '-cpu-used',
      '8',
      '-b:v',
      '1M',
      '-y',
      path,
    ],
  ]);
  const { stdin } = encoding.child;
  await Promise.all([encoding, stdin && pipeline(Readable.from(atSteadyRate()), stdin)]);
}
