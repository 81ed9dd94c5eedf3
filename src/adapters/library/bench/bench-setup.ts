import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { DEFAULT_THRESHOLD } from '../../../core/bench/defaults.ts';
import type { BenchEvent, BenchPlan, PlannedScenario, Rule } from '../../../core/bench/events.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { scaleScenario } from '../../../core/bench/scale-scenario.ts';
import { shardOf } from '../../../core/bench/shards.ts';
import { ChatrigError } from '../../../core/errors.ts';
import { promptsOf } from '../../../core/play/script.ts';
import type { MetricSink } from '../../../core/ports/metric-sink.ts';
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
  /** How an error names a key of the request. */
  nameOf?(key: string): string;
  /** Rejects if builds of different modes are not to be compared after all. */
  confirmModes?(problem: string): Promise<void>;
  progress?(scenarios: readonly Scenario[], earlier: readonly BenchEvent[]): MetricSink<BenchEvent>;
}

export const quotedKey = (key: string): string => `"${key}"`;

export function ruleOf({
  request,
  config: { perfRegression },
}: Project<z.output<typeof compareSchema>>): Rule {
  return {
    threshold: request.threshold ?? perfRegression?.regressionThreshold ?? DEFAULT_THRESHOLD,
    metricThresholds: { ...perfRegression?.metricThresholds, ...request.metricThresholds },
  };
}

export function checkBaselineChoice(
  { request, cwd }: BenchProject,
  { nameOf = quotedKey }: BenchFrontend,
): void {
  const { baseline, baselineBuild, saveBaseline } = request;
  const refuseBoth = (one: string, other: string, hint: string): never => {
    throw new ChatrigError('input', `Give ${nameOf(one)} or ${nameOf(other)}, not both.`, { hint });
  };
  const live = (['baselineBuild', 'baselineSettings', 'baselineExtensions'] as const).find(
    (key) => request[key] !== undefined,
  );
  if (request.noBaseline && (live ?? baseline) !== undefined)
    refuseBoth('noBaseline', live ?? 'baseline', 'Leave one of them out.');
  if (baseline === undefined) {
    if (!saveBaseline) return;
    throw new ChatrigError('usage', `${nameOf('saveBaseline')} needs a file to store the result in.`, {
      hint: `Add ${nameOf('baseline')} FILE. It need not exist yet.`,
    });
  }
  if (baselineBuild !== undefined && !saveBaseline) {
    const hint = `They name two baselines. Leave one out, or add ${nameOf('saveBaseline')} to store the result in the file.`;
    refuseBoth('baseline', 'baselineBuild', hint);
  }
  if (baselineBuild === undefined && live) {
    const hint = `A saved baseline is not launched, so it takes no setting or extension. Use ${nameOf('baselineBuild')}.`;
    refuseBoth('baseline', live, hint);
  }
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
