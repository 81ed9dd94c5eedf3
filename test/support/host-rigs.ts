import { existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hostForBuild } from '../../src/adapters/hosts/host-for-build.ts';
import { MockServerLlm } from '../../src/adapters/mock-server/mock-server-llm.ts';
import { SystemClock } from '../../src/adapters/system/system-clock.ts';
import { FakeHostDriver } from '../../src/fakes/fake-host-driver.ts';
import { InMemoryLlm } from '../../src/fakes/in-memory-llm.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';
import { descendantsOf } from './machine.ts';

// A rig is what the host contracts need of an implementation: its driver, an LLM that it can reach,
// their clock, a folder, and ways to see what it has written and what it has left running.

export function fakeRig(profile = {}) {
  const clock = new VirtualClock();
  const llm = new InMemoryLlm(clock);
  const driver = new FakeHostDriver(llm, clock, profile);
  return {
    driver,
    llm,
    clock,
    folder: 'out',
    wasWritten: (path) => driver.files.has(path),
    runningCount: () => driver.runningCount,
    dispose() {},
  };
}

export function realRig(build, options = {}) {
  const clock = new SystemClock();
  const folder = mkdtempSync(join(tmpdir(), 't-'));
  return {
    driver: hostForBuild(build, options),
    llm: new MockServerLlm({ clock }),
    clock,
    folder,
    wasWritten: (path) => existsSync(path) && statSync(path).size > 0,
    runningCount: () => descendantsOf().length,
    dispose: () => rmSync(folder, { recursive: true, force: true }),
  };
}
