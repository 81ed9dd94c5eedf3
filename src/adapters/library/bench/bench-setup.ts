import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { DEFAULT_THRESHOLD } from '../../../core/bench/defaults.ts';
import type { BenchEvent, BenchPlan, PlannedScenario, Rule } from '../../../core/bench/events.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { scaleScenario } from '../../../core/bench/scale-scenario.ts';
import { shardOf } from '../../../core/bench/shards.ts';
import { ChatrigError } from '../../../core/errors.ts';
import { atSize } from '../../../core/play/abridge.ts';
import { promptsOf } from '../../../core/play/script.ts';
import type { MetricSink } from '../../../core/ports/metric-sink.ts';
import { builtInScenarios } from '../../../core/scenario/built-in/index.ts';
import type { Scenario } from '../../../core/scenario/scenario.ts';
import { checkWritable } from '../../run-files/run-folder.ts';
import { digestOf } from '../../run-files/scenario-digest.ts';
import { chosenScenarios, type Project } from '../project.ts';
import type { benchSchema, compareSchema } from '../requests.ts';
import type { Frontend } from '../run-output.ts';
import type { Display } from './invocation.ts';

export type BenchProject = Project<z.output<typeof benchSchema>>;

export interface BenchFrontend extends Frontend<BenchResults> {
  /** Stored with the run, for when it is resumed. */
  readonly display?: Display;
  /** Rejects if builds of different modes are not to be compared after all. */
  confirmModes?(problem: string): Promise<void>;
  progress?(scenarios: readonly Scenario[], earlier: readonly BenchEvent[]): MetricSink<BenchEvent>;
}

export function ruleOf({
  request,
  config: { perfRegression },
}: Project<z.output<typeof compareSchema>>): Rule {
  return {
    threshold: request.threshold ?? perfRegression?.regressionThreshold ?? DEFAULT_THRESHOLD,
    metricThresholds: { ...perfRegression?.metricThresholds, ...request.metricThresholds },
  };
}

export function checkBaselineChoice({ request, cwd }: BenchProject): void {
  const { baseline, baselineBuild, saveBaseline } = request;
  const refuse = (message: string, hint: string): never => {
    throw new ChatrigError('input', message, { hint });
  };
  const isSetUp = (request.baselineSettings ?? request.baselineExtensions) !== undefined;
  if (request.noBaseline && (isSetUp || (baseline ?? baselineBuild) !== undefined))
    refuse('--no-baseline was given together with a flag for the baseline.', 'Leave one of them out.');
  if (saveBaseline && baseline === undefined)
    refuse(
      '--save-baseline needs a file to store the result in.',
      'Add --baseline FILE. It need not exist yet.',
    );
  if (baseline === undefined) return;
  if (baselineBuild !== undefined && !saveBaseline) {
    const hint = 'Leave one out, or add --save-baseline to store the result in the file.';
    refuse('--baseline and --baseline-build name two baselines.', hint);
  }
  if (baselineBuild === undefined && isSetUp)
    refuse('A saved baseline is not launched, so it takes no setting or extension.', 'Use --baseline-build.');
  if (saveBaseline) checkWritable(dirname(resolve(cwd, baseline)));
}

interface BenchScenarios {
  readonly scenarios: readonly Scenario[];
  readonly planned: readonly PlannedScenario[];
  readonly shard: BenchPlan['shard'];
  readonly askedByName: boolean;
}

/** The scenarios that this machine plays, at each size. */
export async function benchScenarios(project: BenchProject): Promise<BenchScenarios> {
  const { scale, shard } = project.request;
  const { scenarios: chosen, askedByName } = await chosenScenarios(project);
  for (const scenario of chosen) promptsOf(scenario);
  const sizesOf = (original: Scenario): { scenario: Scenario; scale?: PlannedScenario['scale'] }[] =>
    scale?.map((factor) => ({
      scenario: scaleScenario(original, factor),
      scale: { of: original.id, factor },
    })) ?? [{ scenario: original }];
  // A scenario's sizes stay on one machine, or its exponent would compare machines.
  const own = (shard ? shardOf(chosen, shard.index, shard.count) : chosen).flatMap(sizesOf);
  return {
    scenarios: own.map(({ scenario }) => scenario),
    planned: own.map(({ scenario, scale }) => ({ id: scenario.id, digest: digestOf(scenario), scale })),
    shard: shard && { ...shard, wholeRun: chosen.flatMap(sizesOf).map(({ scenario }) => scenario.id) },
    askedByName,
  };
}

/** The long built-in scenarios start at their shortest. A user's own are always whole. */
export function abridged(
  planned: readonly PlannedScenario[],
  scenarios: readonly Scenario[],
): PlannedScenario[] {
  const long = scenarios.filter((each) => builtInScenarios.includes(each) && atSize(each, 1) !== each);
  return planned.map((each) => (long.some(({ id }) => id === each.id) ? { ...each, size: 1 } : each));
}
