import type { Metric, MetricId } from '../../metrics/catalogue.ts';
import { NOT_STORED, valueIn } from '../../metrics/readings.ts';
import { percentile, sum } from '../../stats/descriptive.ts';
import { type Occurrences, pMoreOften } from '../../stats/fisher.ts';
import { launchesIn } from '../../stats/launches.ts';
import type { Sample, Side } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import type { Cell } from './compare.ts';
import { type Series, valuesOf } from './series.ts';

/** Something that a mean hides or never sees, and that the test build has more often than the baseline. */
export type RareFault = {
  /** `inconclusive` while it could still be chance. */
  readonly verdict: 'regression' | 'inconclusive';
  readonly test: Occurrences;
  readonly baseline: Occurrences;
} & (
  | { readonly kind: 'failures'; readonly cause: string }
  | { readonly kind: 'unmeasured'; readonly metric: MetricId; readonly cause: string }
  | { readonly kind: 'spikes'; readonly metric: MetricId; readonly over: number; readonly worst: number }
);

type Counts = Record<Side, Occurrences>;

/**
 * These are not corrected for the number of tests, which no run could afford the samples for. Identical builds next
 * to never have the five failures, the seven spikes or the ten faults in a group that a test needs before it can fire.
 */
const ALPHA = { failures: 0.05, other: 0.01, group: 0.001 };
/** What happens less often than this cannot be shown with the samples of a run, or of one scenario among many. */
const RAREST = { inRun: 1 / 15, inScenario: 1 / 5 };
const SPIKE = { margins: 3, deviations: 8 };

export function judgeFailures(scenario: ScenarioTally): RareFault | undefined {
  const cause = scenario.failures.findLast(({ side }) => side === 'test')?.cause;
  if (cause === undefined) return undefined;
  const countsIn = ({ failures, samples }: ScenarioTally): Counts =>
    onEachSide((side) => {
      const count = failures.filter((failure) => failure.side === side).length;
      return { count, among: count + samples[side].length };
    });
  const [own, all] = [countsIn(scenario), total(scenario.group.map(countsIn))];
  const isShared = own.test.count > own.baseline.count && standsOut(all, ALPHA.group);
  const verdict = verdictOn(own, all, isShared || standsOut(own, ALPHA.failures));
  return verdict && { kind: 'failures', verdict, ...own, cause };
}

/** A gate that the baseline nearly always has a value for, and the test build does not. */
export function judgeUnmeasured({ samples }: ScenarioTally, metric: MetricId): RareFault | undefined {
  const cause = samples.test.map((sample) => reasonIn(sample, metric)).find((reason) => reason !== undefined);
  const counts = onEachSide((side) => ({
    count: samples[side].filter(({ readings }) => valueIn(readings, metric) === undefined).length,
    among: samples[side].length,
  }));
  if (cause === undefined || counts.baseline.count > RAREST.inRun * counts.baseline.among) return undefined;
  const verdict = verdictOn(counts, counts, standsOut(counts, ALPHA.other));
  return verdict && { kind: 'unmeasured', metric, verdict, ...counts, cause };
}

/** At least twice the usual value, and several margins above it. */
export function isSpike(value: number, usual: number, margin: number, { isStrict }: Metric): boolean {
  return value >= usual + (isStrict ? margin : Math.max(SPIKE.margins * margin, Math.abs(usual)));
}

/** Samples far beyond the baseline's usual value, and beyond the `deviation` of a pair, which is in margins. */
export function judgeSpikes(
  metric: Metric,
  group: readonly { readonly scenario: ScenarioTally; readonly series: Series; readonly cell: Cell }[],
  deviation: number,
): Map<ScenarioTally, RareFault> {
  // One slow frame can double the long tasks. A start-up job can double the traffic, in any scenario, once a launch.
  const mayHaveSpikes = !(metric.isPerLaunch || metric.isByChance);
  const hasJobs = metric.id === 'wireBytes';
  const found = (mayHaveSpikes ? group : []).map(({ scenario, series, cell: { margin } }) => {
    // One or two values have no middle that a spike would leave alone. And what both sides of a pair have is none.
    const median =
      series.isPaired && series.test.length <= 2 ? 0 : percentile(valuesOf(series.baseline), 0.5);
    const spikesOn = (side: Side, other: Side) =>
      series[side].flatMap(({ value, launch }, at) => {
        const usual = series.isPaired ? Math.max(median, series[other][at]?.value ?? 0) : median;
        const height = (value - usual) / margin;
        return isSpike(value, usual, margin, metric) && height > SPIKE.deviations * deviation
          ? { value, launch, height }
          : [];
      });
    const test = spikesOn('test', 'baseline');
    // What a scenario has in every sample is no spike.
    const isRare = test.length < series.test.length;
    return { scenario, series, baseline: spikesOn('baseline', 'test'), test: isRare ? test : [] };
  });
  type Found = (typeof found)[number];
  const countsIn = (some: readonly Found[], from = 0): Counts =>
    total(
      some.map((each) =>
        onEachSide((side) => ({
          count: each[side].filter(({ height }) => height >= from).length,
          among: each.series[side].length,
        })),
      ),
    );
  const isShown = (some: readonly Found[], alpha: number): boolean => {
    const spikes = some.flatMap(({ test }) => test);
    const launches = launchesIn(spikes).length;
    if (launches < 2 || (hasJobs && spikes.length === launches)) return false;
    // A lesser hiccup of the baseline must not hide them, so each spike's own height is tried as the line.
    return spikes.some(({ height }) => standsOut(countsIn(some, height), alpha));
  };
  const [all, isShared] = [countsIn(found), isShown(found, ALPHA.group)];
  return new Map(
    found.flatMap((each) => {
      const [own, values] = [countsIn([each]), valuesOf(each.test)];
      const isSure = isShared || isShown([each], ALPHA.other);
      const verdict = values.length > 0 && verdictOn(hasJobs ? all : own, all, isSure);
      const range = { over: Math.min(...values), worst: Math.max(...values) };
      return verdict
        ? [[each.scenario, { kind: 'spikes', metric: metric.id, verdict, ...own, ...range }]]
        : [];
    }),
  );
}

function onEachSide(countOn: (side: Side) => Occurrences): Counts {
  return { test: countOn('test'), baseline: countOn('baseline') };
}

function total(all: readonly Counts[]): Counts {
  return onEachSide((side) => ({
    count: sum(all.map((each) => each[side].count)),
    among: sum(all.map((each) => each[side].among)),
  }));
}

function standsOut({ test, baseline }: Counts, alpha: number): boolean {
  return pMoreOften(test, baseline) < alpha;
}

/** An excess that is not shown yet holds a pass back, until it is shown or has become too rare to be. */
function verdictOn(own: Counts, all: Counts, isShown: boolean): RareFault['verdict'] | undefined {
  if (isShown) return 'regression';
  const isOver = ({ test, baseline }: Counts, rate: number): boolean =>
    test.count / test.among - baseline.count / baseline.among > rate &&
    (baseline.count === 0 || standsOut({ test, baseline }, 0.1));
  return isOver(own, RAREST.inScenario) || isOver(all, RAREST.inRun) ? 'inconclusive' : undefined;
}

/** A file that is older than the metric says nothing of the build. */
function reasonIn({ readings }: Sample, metric: MetricId): string | undefined {
  const reading = readings[metric];
  return typeof reading === 'object' && reading.unavailable !== NOT_STORED ? reading.unavailable : undefined;
}
