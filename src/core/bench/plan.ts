import { atSize } from '../play/abridge.ts';
import { scaleScenario } from '../play/scale-scenario.ts';
import { promptsOf } from '../play/script.ts';
import { shardOf } from '../play/shards.ts';
import { builtInScenarios } from '../scenario/built-in/index.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { DEFAULT_BUDGET_MS, DEFAULT_MAX_RUNS, RUNS_WITHOUT_BASELINE } from './defaults.ts';
import type { BenchPlan, PlannedScenario, Rule, Sampling } from './events.ts';
import { isDue, UNPAIRED } from './rounds.ts';
import type { RunTally } from './run-tally.ts';
import { judgeRun } from './verdict/judge-run.ts';

interface BenchChoices {
  readonly runs?: number;
  readonly maxRuns?: number;
  readonly scale?: readonly number[];
  readonly shard?: { readonly index: number; readonly count: number };
  readonly cold?: boolean;
  readonly saveBaseline?: boolean;
}

/** How many samples a run takes, how it judges them, and how long it may last. */
export function methodOf(
  { runs, maxRuns, scale, cold, saveBaseline }: BenchChoices,
  budgetMs: number | undefined,
  baseline: 'live' | 'cached' | 'saved' | undefined,
): Pick<BenchPlan, 'sampling' | 'isPooled' | 'budgetMs'> {
  if (baseline === 'live' && !(runs ?? maxRuns ?? scale ?? (cold || saveBaseline)))
    return {
      sampling: { maxRuns: DEFAULT_MAX_RUNS },
      isPooled: true,
      budgetMs: budgetMs ?? DEFAULT_BUDGET_MS,
    };
  if (runs !== undefined) return { sampling: { runs }, budgetMs };
  // A saved baseline cannot be topped up, and limits every comparison that is made with it.
  const isForSaving = saveBaseline && maxRuns === undefined && (baseline ?? 'saved') === 'saved';
  if (isForSaving) return { sampling: { runs: UNPAIRED.launches * UNPAIRED.maxEach }, budgetMs };
  const cap = maxRuns ?? DEFAULT_MAX_RUNS;
  // With no baseline there is nothing to decide.
  return { sampling: baseline ? { maxRuns: cap } : { runs: Math.min(RUNS_WITHOUT_BASELINE, cap) }, budgetMs };
}

/** What a finished run gets more of when `runs` does not say. */
export const DEFAULT_EXTENSION: Sampling & { readonly runs: number } = { runs: 5 };

/** What a resumed run aims at. With none, it finishes what it set out to do. */
export function samplingOnResume(
  { runs, maxRuns }: BenchChoices,
  run: RunTally,
  planned: readonly PlannedScenario[],
): Sampling | undefined {
  if (runs !== undefined) return { runs };
  if (maxRuns !== undefined) return { maxRuns };
  const judgements = judgeRun(run);
  const isOpen = ({ id }: PlannedScenario): boolean => isDue(run.scenario(id), judgements, run.plan);
  return run.endings.at(-1) !== 'finished' || planned.some(isOpen) ? undefined : DEFAULT_EXTENSION;
}

/** The scenarios that this machine plays, at each size. */
export function planScenarios(
  chosen: readonly Scenario[],
  { scale, shard }: BenchChoices,
  digestOf: (scenario: Scenario) => string,
): { scenarios: Scenario[]; planned: PlannedScenario[]; shard: BenchPlan['shard'] } {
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
  };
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
