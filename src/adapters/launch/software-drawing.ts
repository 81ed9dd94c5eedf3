import { setPriority } from 'node:os';
import { readThreadUsage } from '../system/process-usage.ts';

/** A third of a usual thread's share. With less, frames would stall on a busy machine. */
const NICENESS = 5;

/**
 * With no screen, the browser's GPU process draws every frame in software, ahead of all else. That is
 * the work of a user's graphics card, and on few cores it holds the app's threads up by chance.
 */
export function drawBehindTheApp(gpuPid: number): void {
  for (const { id } of readThreadUsage(gpuPid)) {
    try {
      setPriority(id, NICENESS);
    } catch {
      // The thread has ended, or is lower already.
    }
  }
}
