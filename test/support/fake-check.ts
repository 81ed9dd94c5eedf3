import { FakeHostDriver } from '../../src/fakes/fake-host-driver.ts';
import { InMemoryLlm } from '../../src/fakes/in-memory-llm.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';
import { check } from '../../src/index.ts';

/** The library's `check` on a fake host with this profile. `baseline` is a profile too. */
export async function checkFake(profile = {}, options = {}, baseline = undefined) {
  const clock = new VirtualClock();
  const llm = new InMemoryLlm(clock);
  const tools = { read_file: () => 'export const total = 3;' };
  const driver = new FakeHostDriver(llm, clock, { tools, ...profile });
  const baselineDriver = baseline && new FakeHostDriver(llm, clock, { label: 'main', tools, ...baseline });
  const results = await check({ build: driver, baselineBuild: baselineDriver, llm, clock, ...options });
  return { results, driver, baselineDriver };
}
