import { ChatrigError } from '../../core/errors.ts';
import { Progress } from '../../core/progress.ts';
import { sum } from '../../core/stats/descriptive.ts';
import { LAUNCH_TIMEOUT_MS, type LaunchScope } from '../launch/launch-scope.ts';
import type { AppServer } from '../launch/launcher.ts';
import { readProcessUsage } from '../system/process-usage.ts';
import { SystemClock } from '../system/system-clock.ts';

const DEFAULT_START_SECONDS = 900;
const LOOK_EVERY_MS = 2_000;
/** A server that uses this much of a core is at work, and not just ticking over. */
const WORKING_SHARE = 0.1;
const TELL = { afterMs: 10_000, everyMs: 30_000 };

/**
 * Waits until `look` gives something. A server may compile for minutes, so the wait goes on for as long as it
 * works or logs something new. With `startTimeoutSeconds`, only that counts. `hint` is for one that stands still.
 */
export async function whileStarting<Found>(
  scope: LaunchScope,
  { startTimeoutSeconds, onStatus }: AppServer,
  { what, hint }: { what: string; hint: string },
  look: () => Promise<Found | undefined | false> | Found | undefined | false,
): Promise<Found> {
  const progress = new Progress(new SystemClock(), undefined, scope.signal);
  const startMs = progress.clock.now();
  const seconds = (): number => Math.round((progress.clock.now() - startMs) / 1000);
  const isOver = progress.deadline(1000 * (startTimeoutSeconds ?? DEFAULT_START_SECONDS));
  const stillFor = progress.stopwatch();
  let [isTimeToTell, cpuMs, workingLooks] = [progress.deadline(TELL.afterMs), 0, 0];
  for (;;) {
    const found = await progress.until(LOOK_EVERY_MS, look);
    if (found) return found;
    const usage = await readProcessUsage((await scope.server?.pids()) ?? []);
    const nowCpuMs = sum(usage.map((each) => each.cpuMs));
    if (nowCpuMs - cpuMs > WORKING_SHARE * LOOK_EVERY_MS) workingLooks += 1;
    cpuMs = nowCpuMs;
    const isStill = stillFor(`${workingLooks} ${scope.log.newLineCount}`) >= LAUNCH_TIMEOUT_MS;
    if (isOver() || (isStill && startTimeoutSeconds === undefined))
      throw new ChatrigError('host', `Waited ${seconds()} s for ${what}.`, {
        hint: isStill ? hint : `If it needs longer, raise server.startTimeoutSeconds. ${hint}`,
        log: scope.log.toString(),
      });
    if (!isTimeToTell()) continue;
    isTimeToTell = progress.deadline(TELL.everyMs);
    onStatus?.(`Waiting for ${what} (${seconds()} s). ${scope.log.toString().split('\n').at(-1)}`.trim());
  }
}
