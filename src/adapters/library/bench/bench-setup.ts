import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { DEFAULT_THRESHOLD } from '../../../core/bench/defaults.ts';
import type { BenchEvent, BenchPlan, PlannedScenario, Rule } from '../../../core/bench/events.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { scaleScenario } from '../../../core/bench/scale-scenario.ts';
import { shardOf } from '../../../core/bench/shards.ts';
import { ChatrigError } from '../../../core/errors.ts';
import { suggestNearest } from '../../../core/nearest.ts';
import { atSize } from '../../../core/play/abridge.ts';
import { promptsOf } from '../../../core/play/script.ts';
import type { MetricSink } from '../../../core/ports/metric-sink.ts';
import { builtInScenarios } from '../../../core/scenario/built-in/index.ts';
import type { Scenario } from '../../../core/scenario/scenario.ts';
import { checkWritable } from '../../run-files/run-folder.ts';
import { digestOf } from '../../run-files/scenario-digest.ts';
import { checkBaselineChoice } from '../baseline-choice.ts';
import { chosenScenarios, knownScenarios, type Project } from '../project.ts';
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

export function ruleOf({ request, config }: Project<z.output<typeof compareSchema>>): Rule {
  const { perfRegression } = config;
  return {
    limits: request.limits ?? config.limits,
    threshold: request.threshold ?? perfRegression?.regressionThreshold ?? DEFAULT_THRESHOLD,
    metricThresholds: { ...perfRegression?.metricThresholds, ...request.metricThresholds },
  };
}

export function checkBaselineOf({ request, cwd }: BenchProject): void {
  checkBaselineChoice(request);
  if (request.saveBaseline && request.baseline) checkWritable(dirname(resolve(cwd, request.baseline)));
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
  await checkLimitedScenarios(project);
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

/** A limit under a misspelt id would never be reached. */
async function checkLimitedScenarios(project: BenchProject): Promise<void> {
  const named = Object.keys(ruleOf(project).limits ?? {}).filter((id) => id !== '*');
  const known = named.length > 0 ? (await knownScenarios(project)).map(({ id }) => id) : [];
  const unknown = named.find((id) => !known.includes(id));
  if (unknown === undefined) return;
  throw new ChatrigError('input', `limits: there is no scenario "${unknown}".`, {
    hint: suggestNearest(unknown, known),
  });
}

/** The long built-in scenarios start at their shortest. A user's own, and any with limits of their own, are whole. */
export function abridged(
  planned: readonly PlannedScenario[],
  scenarios: readonly Scenario[],
  { limits = {} }: Rule,
): PlannedScenario[] {
  const long = scenarios.filter(
    (each) => builtInScenarios.includes(each) && atSize(each, 1) !== each && !Object.hasOwn(limits, each.id),
  );
  return planned.map((each) => (long.some(({ id }) => id === each.id) ? { ...each, size: 1 } : each));
}
