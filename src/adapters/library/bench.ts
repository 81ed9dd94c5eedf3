import { compareStored } from '../../core/bench/compare-stored.ts';
import { DEFAULT_THRESHOLD, samplingUpTo } from '../../core/bench/defaults.ts';
import type { BenchPlan, Rule, Subject } from '../../core/bench/events.ts';
import { openRun } from '../../core/bench/open-run.ts';
import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import { resultsOf } from '../../core/bench/results/results-of.ts';
import { runBench } from '../../core/bench/run-bench.ts';
import { RunTally } from '../../core/bench/run-tally.ts';
import type { Settings } from '../../core/ports/build.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import { checkValue } from '../config/check-value.ts';
import { MockServerLlm } from '../mock-server/mock-server-llm.ts';
import { readResults } from '../run-files/read-results.ts';
import { digestOf } from '../run-files/scenario-digest.ts';
import { writeBenchResults } from '../run-files/write-results.ts';
import { SystemClock } from '../system/system-clock.ts';
import { thisMachine } from '../system/this-machine.ts';
import { benchSchema, compareSchema } from './option-schemas.ts';
import type { BenchOptions, CompareOptions } from './options.ts';
import { driverFor, inRunFolder, scenariosOf } from './run-setup.ts';

export async function bench(given: BenchOptions): Promise<BenchResults> {
  const options = checkValue(given, benchSchema, () => 'bench');
  const { runs, testSettings, baselineSettings, signal, clock = new SystemClock() } = options;
  const scenarios = scenariosOf(options.scenarios);
  const askedByName = options.scenarios !== undefined;
  const saved = options.baseline === undefined ? undefined : await readResults(options.baseline);
  const againstItself = !saved && (testSettings ?? baselineSettings) ? options.build : undefined;
  const baselineBuild = options.baselineBuild ?? againstItself;
  const test = await driverFor(options.build, 'build');
  const baseline = baselineBuild === undefined ? undefined : await driverFor(baselineBuild, 'baselineBuild');

  const subjectOf = async (driver: HostDriver, own: Settings | undefined): Promise<Subject> => ({
    build: await driver.identify(signal),
    settings: { ...options.settings, ...own },
  });
  const plan: Omit<BenchPlan, 'baseline'> = {
    timestamp: new Date(clock.now()).toISOString(),
    machine: thisMachine(),
    test: await subjectOf(test, testSettings),
    scenarios: scenarios.map((scenario) => ({ id: scenario.id, digest: digestOf(scenario) })),
    sampling:
      runs === undefined ? samplingUpTo(options.maxRuns, (baseline ?? saved) !== undefined) : { runs },
    rule: ruleOf(options),
    cold: options.cold,
    cpuThrottle: options.cpuThrottle,
    // From the clock, so that a run on a virtual one can be repeated.
    seed: Math.floor(clock.now()) % 2 ** 31,
  };
  const source = baseline ? { live: await subjectOf(baseline, baselineSettings) } : saved && { saved };
  const opening = openRun(plan, source, askedByName);
  const llm = options.llm ?? new MockServerLlm({ ...options.mock, clock });
  return inRunFolder(
    options.out,
    (outDir, logs) =>
      runBench(
        { test, baseline, llm, clock, sinks: [...logs, ...options.sinks] },
        { opening, scenarios, askedByName, outDir, diagnostics: { blame: options.blame }, signal },
      ),
    (folder, results) => writeBenchResults(folder, results, options.baseline),
  );
}

export async function compareResults(
  baseline: string,
  test: string,
  given: CompareOptions,
): Promise<BenchResults> {
  const rule = ruleOf(checkValue(given, compareSchema, () => 'compareResults'));
  return resultsOf(new RunTally(compareStored(await readResults(baseline), await readResults(test), rule)));
}

function ruleOf({ threshold = DEFAULT_THRESHOLD, metricThresholds = {} }: Partial<Rule>): Rule {
  return { threshold, metricThresholds };
}
