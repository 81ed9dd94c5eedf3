import { METRICS, type Metric, type MetricId } from '../../metrics/catalogue.ts';
import { mean, percentile, standardDeviation } from '../../stats/descriptive.ts';
import { blend, launchesIn, NO_VARIANCE, type Variance, varianceOf } from '../../stats/launches.ts';
import { MIN_FREEDOM, spreadOf, winsorized, withoutHighestLaunches } from '../../stats/spread.ts';
import { type BenchPlan, SIDES } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { type Cell, compare, decidePaired, marginOf, type Scaled, type Standard, scaled } from './compare.ts';
import { alwaysGates, thresholdOf } from './gates.ts';
import { isJudgedOverall, lookCount, MANY_SCENARIOS } from './looks.ts';
import { isSpike, judgeSpikes, type RareFault } from './rare-faults.ts';
import { type Series, seriesOf, valuesOf } from './series.ts';

export interface JudgedMetric extends Cell {
  readonly metric: MetricId;
  readonly gated: boolean;
  /** It looks worse than its margin and the noise allow. */
  readonly standsOut: boolean;
  readonly spikes?: RareFault;
}

/** A metric over all the scenarios of a group. */
export interface Overall extends Cell {
  readonly metric: MetricId;
  readonly scenarioCount: number;
  /** The standard deviation of one pair, in margins. */
  readonly deviation: number;
  /** A slowdown in one scenario alone that passes in one run of ten, as a share or an amount, whichever is more. */
  readonly missable?: { readonly change: number; readonly delta: number };
}

/** The chance of any false alarm in a whole run, were the margin zero. */
const FAMILY_ALPHA = 0.05;
/** What the others' scatter is worth at most, as scenarios are alike but not the same. */
const BORROWED_FREEDOM = 8;
/**
 * A scenario stands out if it is past its margin and so many standard errors, or past `margins` whatever the noise.
 * Most slowdowns show in the main thread's time, so a lower line there is worth its false leads.
 */
const LINE = { errors: 4, ofMainThread: 1.25, margins: 5 };

/** One wild pair makes a suspect, but it stays one only while the other pairs come to this share of the line. */
const REPEATED_SHARE = 0.6;

/**
 * Among many scenarios, some have a few wild pairs in a row. So an alarm takes `pairs`, or `minPairs` that are far
 * beyond the reach of the noise. And two launches can both be in a slower state, but not by more than so many margins.
 */
const SURE = { pairs: 8, minPairs: 3, reaches: 4, marginsInTwoLaunches: 1.7 };

/** So many pairs that are each a spike are clearly worse, however they scatter. */
const GROSS = { pairs: 3, share: 0.75 };

/** Judges one metric in each scenario of a group that has values of it on both sides, and over all of them. */
export function judgeMetric(
  metric: Metric,
  group: readonly ScenarioTally[],
  plan: BenchPlan,
  gatesIn: (scenario: ScenarioTally) => boolean,
): { cells: Map<ScenarioTally, JudgedMetric>; overall?: Overall } {
  const measured = (metric.isPerLaunch ? group.slice(0, 1) : group)
    .map((scenario) => ({ scenario, series: seriesOf(scenario, metric) }))
    .filter(({ series }) => series.baseline.length > 0 && series.test.length > 0);
  if (!measured[0]) return { cells: new Map() };
  const isOverall = isJudgedOverall(measured[0].scenario, plan) && !metric.isPerLaunch;
  const standard = standardOf(metric, measured, plan);
  const all = measured.map(({ scenario, series }) => ({ scenario, ...scaled(series, standard) }));
  const noise = noiseOf(metric, all);
  // Known from the plan alone, so a shard corrects exactly as the merged run will.
  const alpha = standard.alpha / (plan.shard?.wholeRun.length ?? plan.scenarios.length);
  const own = all.map((each, at) => ({
    ...each,
    cell: compare(each, { ...standard, alpha }, noise.borrowedBy(at)),
  }));
  const gating = own.filter(({ scenario }) => gatesIn(scenario));
  const paired = gating.filter(({ series }) => series.isPaired);
  const whole =
    paired.length > 1
      ? overallOf(paired, noise, standard, 'cap' in measured[0].scenario.goal)
      : paired[0]?.cell;
  const rare = judgeSpikes(metric, gating, noise.deviation);

  const cells = own.map((each): [ScenarioTally, JudgedMetric] => {
    const { scenario, inMargins } = each;
    const cell = withCaution(each, metric, noise, isOverall);
    let { verdict, restsOnLaunch = whole?.restsOnLaunch } = cell;
    if (whole?.verdict === 'regression') {
      if (paired.length > 1 && cell.delta > cell.margin) verdict = 'regression';
    } else if (isOverall && whole && verdict !== 'regression' && !cell.standsOut) {
      verdict = inMargins.length > noise.even ? 'pass' : whole.verdict;
      restsOnLaunch = whole.restsOnLaunch;
    }
    const spikes = verdict === 'regression' ? undefined : rare.get(scenario);
    const found = { verdict: spikes?.verdict ?? verdict, restsOnLaunch, spikes };
    return [scenario, { ...cell, metric: metric.id, gated: gatesIn(scenario), ...found }];
  });

  const [margins, { threshold, floor }] = [noise.missableMargins, standard];
  const missable =
    typeof threshold === 'number'
      ? { change: (1 + threshold) ** margins - 1, delta: margins * floor }
      : { change: 0, delta: margins * Math.max(floor, threshold.absolute) };
  const about = { metric: metric.id, scenarioCount: paired.length, deviation: noise.deviation };
  // What only one scenario has is judged there.
  const judged =
    paired.length > 1 ? whole : cells.find(([scenario]) => scenario === paired[0]?.scenario)?.[1];
  return {
    cells: new Map(cells),
    overall: judged && { ...judged, ...about, ...(isOverall && { missable }) },
  };
}

/** A scenario's own cell, held against the noise of its group. */
function withCaution(
  { scenario, series, inMargins, minDeviation, cell }: Scaled & { scenario: ScenarioTally; cell: Cell },
  metric: Metric,
  noise: Spread,
  isOverall: boolean,
): Cell & Pick<JudgedMetric, 'standsOut'> {
  const [, ...others] = valuesOf(inMargins).sort((one, other) => other - one);
  const [pairs, rise, launches] = [inMargins.length, mean(valuesOf(inMargins)), launchesIn(inMargins)];
  const line = noise.lineFor(pairs, minDeviation);
  const standsOut =
    cell.delta > cell.margin && rise > line && (pairs === 1 || mean(others) >= REPEATED_SHARE * line);
  const highest = Math.max(...valuesOf(series.baseline));
  const isGross =
    rise > LINE.errors * noise.deviation &&
    series.test.every(({ value }) => isSpike(value, highest, cell.margin, metric));
  const mayBeChance = isOverall && pairs < SURE.pairs && rise < SURE.reaches * noise.reach;
  const judged = {
    ...cell,
    standsOut,
    isUnconfirmed: pairs > 1 && !mayBeChance && (cell.isUnconfirmed || isGross),
  };
  if (cell.verdict !== 'regression') return judged;
  if (
    'cap' in scenario.goal &&
    series.isPaired &&
    restsOnTwo(inMargins, isOverall ? SURE.minPairs : SURE.pairs)
  )
    return { ...judged, verdict: 'inconclusive', restsOnLaunch: launches.at(-1) };
  return mayBeChance || (isOverall && pairs < SURE.minPairs)
    ? { ...judged, verdict: 'inconclusive' }
    : judged;
}

/** Whether a small rise lacks `minPairs` that show it outside its two worst launches. */
function restsOnTwo(pairs: Scaled['inMargins'], minPairs: number): boolean {
  const rest = withoutHighestLaunches(pairs, 2);
  return (
    mean(valuesOf(pairs)) < SURE.marginsInTwoLaunches &&
    (rest.length < minPairs || mean(rest) < REPEATED_SHARE)
  );
}

function standardOf(
  metric: Metric,
  measured: readonly { scenario: ScenarioTally; series: Series }[],
  plan: BenchPlan,
): Standard {
  const threshold = thresholdOf(metric, plan.rule);
  const looks = Math.max(...measured.map(({ scenario }) => lookCount(scenario, plan)));
  const alpha = FAMILY_ALPHA / (looks * METRICS.filter((each) => alwaysGates(each, plan.rule)).length);
  const standard = { metric, threshold, alpha, floor: metric.floor };
  if (!metric.isByChance || typeof threshold !== 'number') return standard;
  // Only the baseline's scatter counts, and the root of its level bounds that, so one wild sample widens nothing.
  const counts = measured.flatMap(({ series }) => valuesOf(series.baseline));
  const level = Math.max(percentile(counts, 0.5), counts.filter(Boolean).length / counts.length);
  const floor = Math.max(metric.floor, 2 * Math.min(standardDeviation(counts), Math.sqrt(level)));
  return { ...standard, floor, isPoisson: measured.length > 1 };
}

type Spread = ReturnType<typeof noiseOf>;

/** What the pairs of a group show of a metric's noise, in margins. */
function noiseOf({ id, isPerLaunch }: Metric, all: readonly Scaled[]) {
  const pairs = all.map(({ inMargins }) => valuesOf(inMargins));
  // Suspects get more pairs, which would tilt the whole. So it takes only as many of each as most scenarios have.
  const counts = pairs.map(({ length }) => length);
  const even = Math.floor(percentile(counts, 0.5));
  const values = pairs.flatMap((each) => each.slice(0, even));
  const ofRepeats = pairs.map(varianceOf);
  const { deviation, reach } = spreadOf(values, blend(ofRepeats));
  const errors = id === 'mainThreadCpuMs' ? LINE.ofMainThread : LINE.errors;
  const lineFor = (count: number, minDeviation = 0): number =>
    Math.min(Math.max(1, Math.max(errors * deviation, 2 * minDeviation) / Math.sqrt(count)), LINE.margins);
  return {
    ...{ even, deviation, reach, lineFor },
    missableMargins: lineFor(even) + reach / Math.sqrt(even),
    borrowedBy(at: number): Variance {
      // A few launches show little of how the time to load scatters, so their usual effect is assumed besides.
      if (isPerLaunch) return { value: (all[at]?.launchDeviation ?? 0) ** 2, freedom: MIN_FREEDOM };
      const others = blend(ofRepeats.toSpliced(at, 1));
      if (others.freedom < MIN_FREEDOM && all.length >= MANY_SCENARIOS && even > 0)
        return { value: Math.max(others.value, deviation ** 2), freedom: MIN_FREEDOM };
      return { ...others, freedom: Math.min(others.freedom, BORROWED_FREEDOM) };
    },
  };
}

/** The scenarios' pairs as one series. For the verdict, each pair counts in the margins of its own scenario. */
function overallOf(scenarios: readonly Scaled[], spread: Spread, standard: Standard, mayGoOn: boolean): Cell {
  const { even, deviation } = spread;
  const [baseline = [], test = []] = SIDES.map((side) =>
    scenarios.flatMap(({ series }) => series[side].slice(0, even)),
  );
  const noise = {
    borrowed: NO_VARIANCE,
    minDeviation: mean(scenarios.map(({ minDeviation }) => minDeviation)),
    launchDeviation: mean(scenarios.map(({ launchDeviation }) => launchDeviation)),
  };
  // A wild pair makes its own scenario a suspect. Left as it is, it would keep the whole in doubt for good.
  const all = scenarios.flatMap(({ inMargins }) => inMargins.slice(0, even));
  const pairs = winsorized(all, Math.max(LINE.margins, LINE.errors * deviation));
  // The whole is judged after each half of the scenarios, so it has twice the looks of one.
  const { verdict, restsOnLaunch, isUnconfirmed } = decidePaired(pairs, noise, 1, standard.alpha / 2);
  const figures = compare(scaled({ baseline, test, isPaired: true }, standard), standard, NO_VARIANCE);
  const gross = test.filter(({ value }, at) => {
    const before = baseline[at]?.value ?? value;
    return isSpike(value, before, marginOf(before, standard.threshold, standard.floor), standard.metric);
  });
  const isGross = gross.length >= Math.max(GROSS.pairs, GROSS.share * test.length);
  const launches = launchesIn(pairs);
  if (verdict === 'regression' && mayGoOn && restsOnTwo(pairs, SURE.pairs))
    return {
      ...figures,
      verdict: 'inconclusive',
      restsOnLaunch: Math.max(...launches),
      isUnconfirmed: launches.length === 2,
    };
  return { ...figures, verdict, restsOnLaunch, isUnconfirmed: isUnconfirmed || isGross };
}
