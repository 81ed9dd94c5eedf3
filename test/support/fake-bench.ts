import { runBench } from '../../src/core/bench/run-bench.ts';
import { openRun } from '../../src/core/stored-runs/open-run.ts';
import { resumeRun } from '../../src/core/stored-runs/resume-run.ts';
import { FakeHostDriver } from '../../src/fakes/fake-host-driver.ts';
import { InMemoryLlm } from '../../src/fakes/in-memory-llm.ts';
import { InMemorySink } from '../../src/fakes/in-memory-sink.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';
import { aScenario } from './scenarios.ts';

/**
 * The real bench on fakes. `test` and `baseline` are profiles of the fake host; `saved` and `cached`
 * are stored runs; `plan` overrides parts of the plan.
 */
export function aBench({
  test = {},
  baseline = undefined,
  saved = undefined,
  cached = undefined,
  scenarios = [aScenario()],
  settings = {},
  plan = {},
  onEvent = undefined,
  machineLoad = undefined,
  ...run
} = {}) {
  const clock = new VirtualClock();
  const llm = new InMemoryLlm(clock);
  const log = new InMemorySink();
  const sinks = [log, { append: async (event) => onEvent?.(event), close: async () => {} }];
  const ports = {
    test: new FakeHostDriver(llm, clock, { seed: 1, ...test }),
    baseline: baseline && new FakeHostDriver(llm, clock, { seed: 2, ...baseline }),
    llm,
    clock,
    machineLoad,
    sinks,
  };
  const subject = async (side) => ({ build: await ports[side].identify(), settings: settings[side] ?? {} });
  const planned = scenarios.map(({ id, scale }) => ({ id, digest: `digest of ${id}`, scale }));
  const method = { cold: false, cpuThrottle: 1, ...plan };

  return {
    ...ports,
    events: log.events,
    samples: (side) => log.events.filter((event) => event.type === 'sample' && event.side === side),

    async run() {
      const source = baseline
        ? { live: await subject('baseline'), cached }
        : saved && { saved, adding: run.adding };
      const whole = {
        timestamp: '2030-01-01T00:00:00.000Z',
        machine: { platform: 'linux', description: 'a fake machine' },
        test: await subject('test'),
        scenarios: planned,
        sampling: source ? { maxRuns: 40 } : { runs: 5 },
        rule: { threshold: 0.2, metricThresholds: {} },
        seed: 7,
        ...method,
      };
      const opening = openRun(whole, source, run.askedByName);
      return runBench(ports, { opening, scenarios, outDir: 'out', ...run });
    },

    async resume(sampling = undefined, changes = {}) {
      const earlier = [...log.events];
      const live = baseline && { ...(await subject('baseline')), live: true };
      const now = { ...method, test: await subject('test'), baseline: live, scenarios: planned, ...changes };
      const opening = resumeRun(earlier, now, sampling);
      const chosen = scenarios.filter(({ id }) => now.scenarios.some((each) => each.id === id));
      return runBench(ports, {
        ...run,
        earlier,
        opening,
        scenarios: chosen,
        outDir: 'out',
        signal: undefined,
      });
    },
  };
}

/** The library's options for a run on fakes. `test` and `baseline` are profiles of the fake host. */
export function onFakes(test = {}, baseline = undefined) {
  const clock = new VirtualClock();
  const llm = new InMemoryLlm(clock);
  const build = new FakeHostDriver(llm, clock, test);
  const sides = baseline ? { build, baselineBuild: new FakeHostDriver(llm, clock, baseline) } : { build };
  return { ...sides, llm, clock, scenarios: ['text-only'] };
}

export function rowOf(results, metric) {
  return results.comparison.find((row) => row.metric === metric);
}

export function regressedMetrics(results) {
  return results.comparison.filter((row) => row.verdict === 'regression').map((row) => row.metric);
}

/** The test side of a fake run, as if it had been saved and read back. */
export async function aStoredRun(options = {}, overrides = {}) {
  const bench = aBench(options);
  const { build, settings, machine, cold, cpuThrottle, timestamp, scenarios } = await bench.run();
  const stored = Object.entries(scenarios).map(([id, { digest }]) => [
    id,
    { digest, samples: bench.samples('test').filter(({ scenario }) => scenario === id) },
  ]);
  const method = { machine, cold, cpuThrottle, timestamp };
  return {
    name: 'saved.json',
    fromUpstream: false,
    build,
    settings,
    ...method,
    scenarios: new Map(stored),
    ...overrides,
  };
}
