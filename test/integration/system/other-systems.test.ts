// These run on Linux, with `process.platform` changed. They are no run on macOS or Windows.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DISABLED_FEATURES } from '../../../src/adapters/launch/chromium-switches.ts';
import { cpuInstrument } from '../../../src/adapters/page/instruments/cpu.ts';
import { ProcessCensus } from '../../../src/adapters/page/memory/process-census.ts';
import { SystemProcesses } from '../../../src/adapters/page/processes/system-processes.ts';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { punctual, SystemClock } from '../../../src/adapters/system/system-clock.ts';

const { platform } = process;

function on(value) {
  Object.defineProperty(process, 'platform', { value });
  onTestFinished(() => void Object.defineProperty(process, 'platform', { value: platform }));
}

const withServer = { server: { pids: async () => [process.pid] } };

it.each([
  ['darwin', 'a server', withServer, false],
  ['win32', 'a server', withServer, false],
  ['darwin', 'only a page', {}, true],
  ['linux', 'a server', withServer, true],
])('on %s, an app with %s has its CPU time only if all of it can be read', async (system, _, app, isRead) => {
  on(system);
  let nowMs = 0;
  const processes = { system: new SystemProcesses(app), scripts: { workerLabels: async () => [] } };
  const recording = await cpuInstrument(processes, { now: () => (nowMs += 2000) })();
  expect(Object.keys(await recording.finish())).toContain(isRead ? 'processes' : 'unavailable');
});

it("on macOS, a census has a server's heap, and says that it lacks the memory outside", async () => {
  on('darwin');
  const system = new SystemProcesses(withServer);
  const [{ id }] = await system.list();
  const link = { send: async () => ({ usedSize: 5, totalSize: 8, backingStorageSize: 0 }) };
  const scripts = { list: async () => [{ id, role: 'server', link }] };
  const census = new ProcessCensus({ system, scripts }, { bytesOnDisk: async () => 0 });
  expect(await census.take(new Map())).toEqual({
    processes: [{ id, role: 'server', label: expect.any(String), heapBytes: 5 }],
    unwatched: [expect.stringMatching(/^memory outside/)],
  });
  expect(await census.residentBytes()).toBeGreaterThan(0);
});

it("on Windows, a shell's exit code 1 is not taken for a missing program", async () => {
  const require = createRequire(import.meta.url);
  for (const path of Object.keys(require.cache)) if (path.includes('cross-spawn')) delete require.cache[path];
  on('win32');
  const asOnWindows = require('cross-spawn');
  on(platform);
  vi.doMock('cross-spawn', () => ({ default: asOnWindows }));
  vi.resetModules();
  const { startChild } = await import('../../../src/adapters/system/child.ts');
  expect((await startChild({ name: 'it', command: 'exit 1', shell: true }).exited).how).toBe(
    'exited with code 1',
  );
});

it('on Windows, chunks 5 ms apart are not bunched by timers that tick every 16 ms', async () => {
  on('win32');
  let nowMs = 0;
  const coarse = Object.assign(new SystemClock(), {
    now: () => (nowMs += 0.25),
    async sleepUntil(deadlineMs) {
      if (deadlineMs > nowMs) nowMs = 16 * Math.ceil(deadlineMs / 16);
    },
  });
  for (const deadlineMs of [5, 10, 15, 20, 100]) {
    await punctual(coarse).sleepUntil(deadlineMs);
    expect(Math.floor(nowMs)).toBe(deadlineMs);
  }
});

it('Chromium is started without every feature that Playwright turns off, or its clone on macOS', () => {
  const source = readFileSync(packagePath('node_modules/playwright-core/lib/coreBundle.js'), 'utf8');
  const theirs = /\bdisabledFeatures = \[(.*?)\]\.filter/s.exec(source)[1].match(/(?<=^ +")\w+/gm);
  expect(DISABLED_FEATURES).toEqual(expect.arrayContaining([...theirs, 'MacAppCodeSignClone']));
});
