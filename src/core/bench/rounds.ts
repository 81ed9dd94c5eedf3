import { metricById } from '../metrics/catalogue.ts';
import type { Clock } from '../ports/clock.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { actionsOf } from '../scenario/user-actions.ts';
import { sum } from '../stats/descriptive.ts';
import { launchesIn } from '../stats/launches.ts';
import { type CountedPlay, nextToCount } from './counting.ts';
import type { BenchPlan, RunEnding } from './events.ts';
import type { Journal, RunTally } from './run-tally.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { blameTargets, gatesWith, isOfWork, type Judgements, judgeRun } from './verdict/judge-run.ts';
import { judgeLimits } from './verdict/limits.ts';
import { isJudgedOverall, looksOf, playedOf } from './verdict/looks.ts';

/** What the rounds do with the builds. Each puts what came of it in the journal, a failure too. */
export interface Player {
  /** The number of the launch that could take this scenario's next sample, if there is one. */
  launchFor(scenario: ScenarioTally): number | undefined;
  launch(due: readonly ScenarioTally[]): Promise<void>;
  /** Takes a pair, or a sample of the one side that is due. */
  sample(scenario: ScenarioTally): Promise<void>;
  count(play: CountedPlay): Promise<void>;
}

/** Unpaired samples are judged by their launches' means, so their power comes from the number of launches. */
export const UNPAIRED = { launches: 8, maxEach: 2, maxLater: 10, minLaunches: 3 };
const PAIRED = { minInFirst: 3, maxInFirst: 5, maxLater: 20 };
/** While the time to load is in doubt, each launch takes one sample, up to this many launches. */
const MAX_SHORT_LAUNCHES = 12;
/** So that one slow sample breaks no limit. */
const SAMPLES_OVER_A_LIMIT = 5;
/** Steady counts regress first, but only a slowdown that is shown too gets traced to its function. */
const MAX_PAIRS_FOR_BLAME = 8;
/** As shares of the budget: the first launch must leave time for a second, and a regression for its blame. */
const BY_SHARE = { secondLaunch: 0.4, blame: 0.75 };

/**
 * The whole schedule. A round brings each scenario that is open to its next look, and then the run is judged.
 * While none is open, the scenarios are counted, which may open one again.
 */
export async function playRounds(
  journal: Journal,
  scenarios: ReadonlyMap<ScenarioTally, Scenario>,
  clock: Clock,
  player: Player,
): Promise<RunEnding> {
  const run = journal.tally;
  const { plan, budget } = run;
  const isPast = (share: number): boolean =>
    budget !== undefined && clock.now() >= budget.startMs + share * budget.totalMs;
  let hasLookedForBlame = !plan.isPooled;
  const isOutOfTime = (): boolean => {
    if (budget && clock.now() >= budget.playsEndMs) return true;
    if (hasLookedForBlame || !isPast(BY_SHARE.blame)) return false;
    hasLookedForBlame = true;
    return blameTargets(judgeRun(run), plan).length > 0;
  };
  const inOrder = orderOf(scenarios, plan);

  for (;;) {
    const judgements = judgeRun(run);
    const round = new Map(roundOf(inOrder, judgements, plan).map((each) => [each, each.taken.length]));
    if (round.size === 0) {
      let play: CountedPlay | undefined;
      do {
        play = nextToCount(run, scenarios, judgements, clock.now());
        if (!play) return 'finished';
        await player.count(play);
      } while (play.tally.counting?.suspicion === undefined);
      continue;
    }
    const targetOf = (each: ScenarioTally): number => lookAfter(each, plan, round.get(each) ?? 0) ?? 0;
    const hasRoom = (each: ScenarioTally): boolean => {
      const launch = player.launchFor(each);
      if (launch === undefined || plan.cold) return launch !== undefined;
      const inLaunch = each.taken.filter((sample) => sample.launch === launch).length;
      return (
        !endsFirstLaunch(each, run, launch, isPast(BY_SHARE.secondLaunch)) &&
        inLaunch < quotaOf(each, targetOf(each), launch, judgements)
      );
    };
    const samples = sum([...round].map(([each, count]) => (targetOf(each) - count) * each.liveSides.length));
    await journal.record({ type: 'round', samples });
    for (;;) {
      const open = [...round.keys()].filter((each) => each.taken.length < targetOf(each));
      if (open.length === 0) break;
      if (isOutOfTime()) return 'out-of-time';
      // A run that may be cut short takes turns. Otherwise a scenario's samples share its long thread.
      const inTurn =
        budget || plan.cold ? open.toSorted((one, other) => one.taken.length - other.taken.length) : open;
      const next = inTurn.find(hasRoom);
      await (next ? player.sample(next) : player.launch(open));
    }
  }
}

/** A metric that only a few scenarios have needs two launches as well, so those are played within the first half. */
function orderOf(scenarios: ReadonlyMap<ScenarioTally, Scenario>, plan: BenchPlan): ScenarioTally[] {
  const early = [...scenarios].flatMap(([tally, scenario]) =>
    isJudgedOverall(tally, plan) && (actionsOf(scenario).length > 0 || scenario.chat?.kind === 'reopened')
      ? tally
      : [],
  );
  const rest = [...scenarios.keys()].filter((tally) => !early.includes(tally));
  return rest.toSpliced(Math.floor(rest.length / 4), 0, ...early);
}

/** Once all have had a pair, suspects go first, as they widen the whole. A doubt about that takes just over half. */
function roundOf(
  scenarios: readonly ScenarioTally[],
  judgements: Judgements,
  plan: BenchPlan,
): ScenarioTally[] {
  const due = scenarios.filter((each) => isDue(each, judgements, plan));
  if (due.some((each) => each.taken.length === 0 || !isJudgedOverall(each, plan))) return due;
  const suspects = due.filter((each) =>
    gatesWith(judgements.get(each), 'inconclusive').some(({ standsOut }) => standsOut),
  );
  const fewestFirst = due.sort((one, other) => one.taken.length - other.taken.length);
  const isAllWorse = due.some((each) =>
    judgements.get(each)?.overall.some((row) => row.isUnconfirmed && row.scenarioCount > 1),
  );
  return suspects.length > 0 && !isAllWorse
    ? suspects
    : fewestFirst.slice(0, Math.floor(judgements.size / 2) + 1);
}

/** Whether a scenario needs more samples. */
export function isDue(scenario: ScenarioTally, judgements: Judgements, plan: BenchPlan): boolean {
  const count = scenario.taken.length;
  const [looks, judgement] = [looksOf(scenario, plan), judgements.get(scenario)];
  if (lookAfter(scenario, plan, count) === undefined) return false;
  if (count < (looks[0] ?? 0) || (!plan.isPooled && !looks.includes(count))) return true;
  const isOverALimit = judgeLimits(scenario, plan.rule).some(({ verdict }) => verdict === 'regression');
  if (isOverALimit && count < SAMPLES_OVER_A_LIMIT) return true;
  if (!scenario.group.some((each) => judgements.get(each)?.verdict === 'regression'))
    return judgement?.verdict === 'inconclusive';
  const hidesSlowdown = gatesWith(judgement, 'inconclusive').some((gate) => gate.standsOut && isOfWork(gate));
  return hidesSlowdown && count < MAX_PAIRS_FOR_BLAME && blameTargets(judgements, plan).length === 0;
}

function lookAfter(scenario: ScenarioTally, plan: BenchPlan, count: number): number | undefined {
  if (scenario.skipReason !== undefined || scenario.isAbandoned) return undefined;
  return looksOf(scenario, plan).find((look) => look > count);
}

/** The first launch of a run of many scenarios has half of them. */
function endsFirstLaunch(
  scenario: ScenarioTally,
  { plan, scenarios }: RunTally,
  launch: number,
  isLate: boolean,
): boolean {
  const pairs = [...scenarios.values()].flatMap((each) => each.pairs.map(({ test }) => test));
  if (pairs.length === 0 || pairs.some((pair) => pair.launch !== launch)) return false;
  const half = (playedOf(scenario.group).length * (looksOf(scenario, plan)[0] ?? 1)) / 2;
  return (
    (isLate && pairs.length >= PAIRED.minInFirst) || (isJudgedOverall(scenario, plan) && pairs.length >= half)
  );
}

/** The most samples a side that a scenario takes in this launch, on its way to `target`. */
function quotaOf(scenario: ScenarioTally, target: number, launch: number, judgements: Judgements): number {
  const open = gatesWith(judgements.get(scenario), 'inconclusive');
  if (open.some(({ restsOnLaunch }) => restsOnLaunch === launch)) return 0;
  const earlier = scenario.group.flatMap(({ taken }) => taken).filter((sample) => sample.launch !== launch);
  const launches = launchesIn(earlier).length;
  const needsLaunches = open.some(
    ({ metric, delta, margin, restsOnLaunch }) =>
      metricById(metric).isPerLaunch && (restsOnLaunch === undefined || delta > margin),
  );
  if (needsLaunches && launches < MAX_SHORT_LAUNCHES) return 1;
  if (scenario.paired)
    return launches > 0 ? PAIRED.maxLater : Math.min(PAIRED.maxInFirst, Math.ceil(target / 2));
  if (launches >= UNPAIRED.launches) return UNPAIRED.maxLater;
  const left = target - earlier.length;
  return Math.min(UNPAIRED.maxEach, Math.ceil(left / Math.max(1, UNPAIRED.minLaunches - launches)));
}
