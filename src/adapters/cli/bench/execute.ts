import { join } from 'node:path';
import type { BenchEvent, BenchFact } from '../../../core/bench/events.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { runBench } from '../../../core/bench/run-bench.ts';
import type { Scenario } from '../../../core/scenario/scenario.ts';
import type { Config } from '../../config/load-config.ts';
import { MockServerLlm } from '../../mock-server/mock-server-llm.ts';
import { quoted } from '../../reports/wording.ts';
import { JsonLinesSink } from '../../run-files/json-lines-sink.ts';
import { EVENTS_FILE } from '../../run-files/run-folder.ts';
import { saveBaseline, testSideOf } from '../../run-files/save-baseline.ts';
import { BenchProgressSink } from '../../sinks/bench-progress-sink.ts';
import { ProgressDisplay } from '../../sinks/progress-display.ts';
import { SystemClock } from '../../system/system-clock.ts';
import { EXIT, type ExitCode } from '../command.ts';
import { orRecoverWith } from '../in-run-folder.ts';
import { shownPath, tell } from '../output.ts';
import type { BenchFlags } from './bench-flags.ts';
import type { Sides } from './bench-sides.ts';
import { publish } from './publish.ts';

export interface Job {
  readonly flags: BenchFlags;
  readonly config: Config;
  readonly sides: Sides;
  readonly scenarios: readonly Scenario[];
  readonly askedByName: boolean;
  readonly folder: string;
  readonly earlier: readonly BenchEvent[];
  readonly opening: readonly BenchFact[];
  readonly signal: AbortSignal;
}

/** Wires the real adapters to the bench, runs it, and writes and prints what it found. */
export async function execute(job: Job): Promise<{ results: BenchResults; exitCode: ExitCode }> {
  const { flags, config, sides, scenarios, askedByName, folder, earlier, opening, signal } = job;
  const clock = new SystemClock();
  const sinks = [
    new JsonLinesSink<BenchEvent>(join(folder, EVENTS_FILE)),
    new BenchProgressSink(new ProgressDisplay(process.stderr), scenarios, earlier),
  ];
  const llm = new MockServerLlm({ ...config.mock, clock });
  const { profile, heapSnapshots, blame, cleanupDiagnostics: onlyRegressions } = flags;
  const diagnostics = { profile, heapSnapshots, blame, onlyRegressions };
  const shown = quoted(shownPath(folder));
  const results = await runBench(
    { test: sides.test.driver, baseline: sides.baseline?.driver, llm, clock, sinks },
    { earlier, opening, scenarios, askedByName, outDir: folder, diagnostics, signal },
  )
    .finally(() => Promise.all(sinks.map((sink) => sink.close())))
    .catch(orRecoverWith(`chatrig bench --resume ${shown}`));

  const exitCode = await publish(results, { ...flags, folder, resumable: true }).catch(
    orRecoverWith(`chatrig report ${shown}`),
  );
  if (flags.saveBaseline && typeof flags.baseline === 'string') {
    await storeBaseline(flags.baseline, results).catch((error: unknown) => {
      tell(`The baseline was not saved. ${shownPath(join(folder, 'results.json'))} can serve as one.`);
      throw error;
    });
  }
  return { results, exitCode: results.interrupted ? EXIT.interrupted : exitCode };
}

async function storeBaseline(path: string, results: BenchResults): Promise<void> {
  if (
    results.interrupted ||
    results.outcomes.some(({ verdict }) => verdict === 'failed') ||
    results.verdict === 'failed'
  ) {
    return tell(`${path} was left as it is, because this run is not complete.`);
  }
  const { kept, copy } = await saveBaseline(path, testSideOf(results));
  if (copy) tell(`The file's other scenarios were measured another way. They are now in ${copy}.`);
  tell(
    `Saved the baseline to ${path}.${kept.length > 0 ? ` It keeps its earlier samples of ${kept.join(', ')}.` : ''}`,
  );
}
