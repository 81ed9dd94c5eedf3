import { execFile } from 'node:child_process';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { findProgram } from '../../system/find-program.ts';

export const FRAMES_PER_SECOND = 5;

export interface Picture {
  readonly atMs: number;
  readonly jpeg: Buffer;
}

export async function encodeVideo(pictures: readonly Picture[], endMs: number, path: string): Promise<void> {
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
