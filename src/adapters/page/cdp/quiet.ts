import type { Progress } from '../../../core/progress.ts';
import { sum } from '../../../core/stats/descriptive.ts';
import type { Targets } from './targets.ts';

/** An idle VS Code, with its blinking cursor, stays well under this share of one core. */
const QUIET_SHARE = 0.15;
const STEP_MS = 50;
const BRIEF_QUIET = { forMs: 100, withinMs: 2_000 };

/**
 * Waits until the browser's processes and the extension host have been nearly idle for `forMs`.
 * Resolves to false if they still are not after `withinMs`, as with a page that always animates.
 */
export async function waitForQuiet(
  targets: Targets,
  progress: Progress,
  { forMs, withinMs } = BRIEF_QUIET,
): Promise<boolean> {
  const history: { cpuMs: number; atMs: number }[] = [];
  const isQuiet = async (): Promise<boolean> => {
    const now = { cpuMs: await cpuTimeMs(targets), atMs: performance.now() };
    const since = history.findLast(({ atMs }) => now.atMs - atMs >= forMs);
    history.push(now);
    return since !== undefined && now.cpuMs - since.cpuMs <= QUIET_SHARE * (now.atMs - since.atMs);
  };
  return (await progress.until(withinMs, isQuiet, STEP_MS)) ?? false;
}

async function cpuTimeMs({ browser, extensionHost }: Targets): Promise<number> {
  const [processes, usage] = await Promise.all([
    browser?.send('SystemInfo.getProcessInfo'),
    extensionHost?.send('Runtime.evaluate', {
      expression: '(({ user, system }) => (user + system) / 1000)(process.cpuUsage())',
    }),
  ]);
  const browserMs = sum(processes?.processInfo.map(({ cpuTime }) => cpuTime * 1000) ?? []);
  return browserMs + Number(usage?.result.value ?? 0);
}
