import { runLeakCheck } from '../../src/core/leak/run-leak-check.ts';
import { FakeHostDriver } from '../../src/fakes/fake-host-driver.ts';
import { InMemoryLlm } from '../../src/fakes/in-memory-llm.ts';
import { InMemorySink } from '../../src/fakes/in-memory-sink.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';
import { aScenario, aTextTurn } from './scenarios.ts';

const BRIEF = aScenario('brief', [aTextTurn(['Gulls follow the boats home.'])]);

/** The real leak check on a fake host with this profile. `plan` overrides parts of the plan, and `baseline` is a profile too. */
export async function checkForLeaks(
  profile = {},
  plan = {},
  { onEvent = undefined, baseline = undefined, ...check } = {},
) {
  const clock = new VirtualClock();
  const llm = new InMemoryLlm(clock);
  const driver = new FakeHostDriver(llm, clock, profile);
  const baselineDriver = baseline && new FakeHostDriver(llm, clock, { label: 'main', ...baseline });
  const log = new InMemorySink();
  const sinks = [log, { append: async (event) => onEvent?.(event), close: async () => {} }];
  const { scenarios = [BRIEF] } = check;
  const whole = {
    timestamp: '2030-01-01T00:00:00.000Z',
    machine: { platform: 'linux' },
    build: await driver.identify(),
    settings: {},
    mode: { unit: 'cycle' },
    thresholdMB: plan.mode?.unit === 'message' ? 2 : 10,
    ignore: [],
    heapSnapshots: false,
    scenarios: scenarios.map(({ id }) => id),
    abridged: [],
    baseline: baselineDriver && { build: await baselineDriver.identify(), settings: {} },
    ...plan,
  };
  const results = await runLeakCheck(
    { driver, baselineDriver, llm, clock, sinks },
    { plan: whole, scenarios, outDir: 'out', ...check },
  );
  return { results, driver, baselineDriver, events: log.events };
}

export function findingsOf({ slopes }) {
  return Object.fromEntries(slopes.map(({ id, finding }) => [id, finding]));
}
