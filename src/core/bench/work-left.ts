import { atSize } from '../play/abridge.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { sizeOf } from '../scenario/scenario-size.ts';
import { actionsOf, includesAction } from '../scenario/user-actions.ts';
import { mean, sum } from '../stats/descriptive.ts';
import type { BenchPlan } from './events.ts';
import { expectedSampleMs } from './expected-duration.ts';
import type { RunTally } from './run-tally.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { minPairsOf, nextInterimTest, quotaFor } from './schedule.ts';
import { type Cell, MIN_LAUNCHES } from './verdict/judge-cell.ts';
import { judgeScenario, openGates } from './verdict/judge-scenario.ts';
import { hasRegression } from './verdict/suspects.ts';
import { needsWarmUp } from './warm-up.ts';

export interface WorkLeft {
  readonly samplesDone: number;
  readonly samplesLeft: number;
  readonly ms: number;
}

const LAUNCH_GUESS_MS = 10_000;
/** Both sides warm up at once, and briefly. */
const WARM_UP_STEPS = 0.25;
/** A few pairs predict little, and a change that sits on the margin would ask for any number. */
const MAX_PREDICTED_PAIRS = 20;
const MIN_PAIRS_TO_PREDICT = 4;
/** The share of an interval's width that must fit under the margin. */
const REACH = 0.45;
/** Chance can add any number of pairs, but take away only those that are predicted. */
const BAD_LUCK = 1.5;
/** In margins. A lone pair that is this close has only borrowed its doubt from wilder ones, and soon loses it. */
const ALIKE_WITHIN = 0.25;

/**
 * The samples that the scenarios are likely to need yet, and the launches for them, whatever the budget.
 * Those that are `toBeScouted` are taken to be cleared by it.
 */
export function workLeft(
  run: RunTally,
  scenarios: ReadonlyMap<ScenarioTally, Scenario>,
  toBeScouted: ReadonlySet<ScenarioTally> = new Set(),
): WorkLeft {
  const { plan, nextLaunch, launchMs = LAUNCH_GUESS_MS } = run;
  const stepsMs = expectedSteps(scenarios);
  const tallies = [...scenarios.keys()];
  const stepsOf = (tally: ScenarioTally): number => stepsLeft(tally, plan, toBeScouted.has(tally));
  const begun = tallies.filter(({ counted }) => counted.length > 0);
  const usualSteps = begun.length > 0 ? mean(begun.map((each) => each.counted.length + stepsOf(each))) : 0;
  const open = [...scenarios].flatMap(([tally, written]) => {
    const own = stepsOf(tally);
    if (own === 0) return [];
    const steps = plan.isPooled && tally.counted.length === 0 ? Math.max(own, usualSteps) : own;
    const inThisLaunch = tally.counted.filter(({ launch }) => launch === nextLaunch - 1).length;
    const needsLaunch = inThisLaunch + steps > quotaFor(tally, plan, nextLaunch - 1);
    const warmUps =
      !plan.cold && needsWarmUp(written, plan) ? Number(inThisLaunch === 0) + Number(needsLaunch) : 0;
    const ms = (steps + WARM_UP_STEPS * warmUps) * (stepsMs.get(tally) ?? 0);
    return { samples: steps * tally.liveSides.length, ms, needsLaunch };
  });
  const samplesLeft = Math.round(sum(open.map(({ samples }) => samples)));
  const launches = plan.cold ? samplesLeft : Number(open.some(({ needsLaunch }) => needsLaunch));
  const samples = tallies.flatMap((tally) => [...tally.samples.baseline, ...tally.samples.test]);
  return {
    samplesDone: samples.filter(({ wallMs }) => wallMs !== undefined).length,
    samplesLeft,
    ms: sum(open.map(({ ms }) => ms)) + launches * launchMs,
  };
}

/** Up to its next interim test or, in a pool, until its widest interval is narrow enough. */
function stepsLeft(tally: ScenarioTally, plan: BenchPlan, willBeCleared: boolean): number {
  const count = tally.counted.length;
  const due = nextInterimTest(tally, plan);
  if (due === undefined) return 0;
  const next = willBeCleared && count < MIN_LAUNCHES ? minPairsOf(tally, true) : due;
  const pairs = sum(tally.pool.map(({ counted }) => counted.length));
  if (!plan.isPooled || pairs < MIN_PAIRS_TO_PREDICT || hasRegression(tally.pool, plan)) return next - count;
  const doubts = openGates(judgeScenario(tally, plan)).filter(
    ({ delta, margin }) => count > 1 || Math.abs(delta) >= ALIKE_WITHIN * margin,
  );
  const growth = Math.max(0, ...doubts.map(likelyGrowth));
  const predicted = Math.min(count * growth, Math.max(MAX_PREDICTED_PAIRS, 1.5 * count)) - count;
  // An outlier makes the prediction too high and a near pass too low, so it is averaged with the count so far.
  return Math.max(next - count, BAD_LUCK * Math.sqrt(Math.max(0, predicted) * count));
}

/** Most of what a few pairs show is chance, and thins out among the next ones, which bring some of their own. */
function likelyGrowth({ delta, deltaInterval, margin, growthNeeded }: Cell): number {
  if (!deltaInterval) return growthNeeded;
  const reach = REACH * (deltaInterval[1] - deltaInterval[0]);
  // The root of: delta / growth + reach / √growth = margin.
  const growth = ((reach + Math.sqrt(Math.max(0, reach ** 2 + 4 * margin * delta))) / (2 * margin)) ** 2;
  return delta > margin ? Math.min(growth, growthNeeded) : growth;
}

/** How long each scenario's next pair takes. For one that has had none, those that have correct the guess. */
export function expectedSteps(scenarios: ReadonlyMap<ScenarioTally, Scenario>): Map<ScenarioTally, number> {
  const all = [...scenarios].map(([tally, written]) => {
    const { scriptedMs, restMs } = guessFor(written, tally.size);
    const sides = tally.liveSides.length;
    return { tally, stepMs: tally.stepMs, scriptedMs: sides * scriptedMs, restMs: sides * restMs };
  });
  const tried = all.filter(({ stepMs }) => stepMs !== undefined);
  const beyondScriptMs = sum(tried.map(({ stepMs = 0, scriptedMs }) => Math.max(0, stepMs - scriptedMs)));
  const correction = tried.length > 0 ? beyondScriptMs / sum(tried.map(({ restMs }) => restMs)) : 0;
  return new Map(all.map((each) => [each.tally, each.stepMs ?? each.scriptedMs + correction * each.restMs]));
}

const guesses = new WeakMap<Scenario, Map<number | undefined, { scriptedMs: number; restMs: number }>>();

/** The script takes the same time on any host. */
function guessFor(written: Scenario, size: number | undefined): { scriptedMs: number; restMs: number } {
  const known = guesses.get(written) ?? new Map();
  guesses.set(written, known);
  if (!known.has(size)) {
    const scenario = atSize(written, size);
    const isStopped = includesAction(actionsOf(scenario), 'stop');
    const scriptedMs = isStopped ? 0 : sizeOf(scenario).durationMs;
    known.set(size, {
      scriptedMs,
      restMs: expectedSampleMs(isStopped ? { id: '', turns: [] } : scenario) - scriptedMs,
    });
  }
  return known.get(size);
}
