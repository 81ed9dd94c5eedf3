import { setTimeout as sleep } from 'node:timers/promises';
import { sum } from '../../../core/stats/descriptive.ts';
import type { Targets } from './targets.ts';

/** An idle VS Code, with its blinking cursor, stays well under this share of one core. */
const QUIET_SHARE = 0.15;
const STEP_MS = 50;

/**
 * Waits until the browser's processes and the extension host have been nearly idle for `forMs`.
 * Resolves to false if they still are not after `withinMs`, as with a page that always animates.
 */
export async function waitForQuiet(targets: Targets, forMs: number, withinMs: number): Promise<boolean> {
  const deadlineMs = performance.now() + withinMs;
  const read = async (): Promise<{ cpuMs: number; atMs: number }> => ({
    cpuMs: await cpuTimeMs(targets),
    atMs: performance.now(),
  });
  const history = [await read()];
  while (performance.now() < deadlineMs) {
    await sleep(STEP_MS);
    const now = await read();
    const since = history.findLast(({ atMs }) => now.atMs - atMs >= forMs);
    if (since && now.cpuMs - since.cpuMs <= QUIET_SHARE * (now.atMs - since.atMs)) return true;
    history.push(now);
  }
  return false;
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
