import type { Metric, MetricId } from '../../metrics/catalogue.ts';
import { NOT_STORED, valueIn } from '../../metrics/readings.ts';
import { percentile, sum } from '../../stats/descriptive.ts';
import { type Occurrences, pMoreOften } from '../../stats/fisher.ts';
import type { Sample, Side } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import type { CellData } from './cell-data.ts';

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
 * These are not corrected for the number of tests, which no run could afford the samples for. Identical
 * builds next to never have the five failures, or the seven spikes, that a test needs before it can fire.
 */
const ALPHA = { failures: 0.05, other: 0.01 };
/** A pool has the samples, and enough faults by chance, for a stricter test: about ten against none. */
const POOLED_ALPHA = 0.001;
/** What happens less often than this cannot be shown with the samples that a run takes. */
const RAREST = 1 / 15;
/** The same for one scenario of many, each of which has few samples. */
const RAREST_IN_POOL = 1 / 5;
const SPIKE_MARGINS = 3;

export function judgeFailures(scenario: ScenarioTally): RareFault | undefined {
  const { pool, failures } = scenario;
  if (failures.length === 0) return undefined;
  const countsIn = (scenarios: readonly ScenarioTally[]): Counts =>
    onEachSide((side) => {
      const count = sum(
        scenarios.map((each) => each.failures.filter((failure) => failure.side === side).length),
      );
      return { count, among: count + sum(scenarios.map(({ samples }) => samples[side].length)) };
    });
  const counts = countsIn([scenario]);
  const isShared = counts.test.count > counts.baseline.count && standsOut(countsIn(pool), POOLED_ALPHA);
  const verdict = verdictOn(counts, isShared || standsOut(counts, ALPHA.failures), pool.length);
  const cause = failures.findLast(({ side }) => side === 'test')?.cause ?? '';
  return verdict && { kind: 'failures', verdict, ...counts, cause };
}

/** A gate that the baseline nearly always has a value for, and the test build does not. */
export function judgeUnmeasured({ samples, pool }: ScenarioTally, metric: MetricId): RareFault | undefined {
  const counts = onEachSide((side) => ({
    count: samples[side].filter(({ readings }) => valueIn(readings, metric) === undefined).length,
    among: samples[side].length,
  }));
  const cause = samples.test.map((sample) => reasonIn(sample, metric)).find((reason) => reason !== undefined);
  if (cause === undefined || counts.baseline.count > RAREST * counts.baseline.among) return undefined;
  const verdict = verdictOn(counts, standsOut(counts, ALPHA.other), pool.length);
  return verdict && { kind: 'unmeasured', metric, verdict, ...counts, cause };
}

interface Tail {
  readonly data: CellData;
  readonly margin: number;
}

/** At least twice the usual value, and several margins above it. */
function spikeOver(usual: number, margin: number, { isStrict }: Metric): number {
  return usual + (isStrict ? margin : Math.max(SPIKE_MARGINS * margin, Math.abs(usual)));
}

/** Samples far beyond the baseline's usual value. `isShown` says that the pool as a whole has too many. */
export function judgeSpikes(
  metric: Metric,
  { data, margin }: Tail,
  poolSize: number,
  isShown: boolean,
): RareFault | undefined {
  const values = { baseline: data.baseline.flat(), test: data.test.flat() };
  const over = spikeOver(percentile(values.baseline, 0.5), margin, metric);
  const spikes = values.test.filter((value) => value >= over);
  if (spikes.length === 0) return undefined;
  const countsFrom = (level: number): Counts =>
    onEachSide((side) => ({
      count: values[side].filter((value) => value >= level).length,
      among: values[side].length,
    }));
  // A lesser hiccup of the baseline must not hide them, so each spike's own height is tried as the line.
  const areMany = spikes.some((level) => standsOut(countsFrom(level), ALPHA.other));
  // The samples of one launch can all be spoilt by one cause.
  const launches = data.test.filter((launch) => launch.some((value) => value >= over)).length;
  const counts = countsFrom(over);
  const verdict = verdictOn(
    counts,
    (isShown && spikes.length < values.test.length) || (areMany && launches >= 2),
    poolSize,
  );
  return (
    verdict && { kind: 'spikes', metric: metric.id, verdict, ...counts, over, worst: Math.max(...spikes) }
  );
}

/** Few samples give no usual value, so over a pool each is held against its partner, on both sides alike. */
export function isSpikingOverall(metric: Metric, tails: readonly Tail[]): boolean {
  if (tails.length < 2) return false;
  const scenarios = tails.map(({ data: { paired, baseline, test, launches }, margin }) =>
    (paired ? launches : []).flatMap((launch, at) =>
      (test[at] ?? []).map((value, index) => {
        const partner = baseline[at]?.[index] ?? 0;
        const spikes = (one: number, other: number): boolean => one >= spikeOver(other, margin, metric);
        return { launch, test: spikes(value, partner), baseline: spikes(partner, value) };
      }),
    ),
  );
  // What a scenario has in every pair is no spike.
  const launchesOn = (side: Side): number[] =>
    scenarios
      .filter((pairs) => pairs.some((pair) => !pair[side]))
      .flatMap((pairs) => pairs.flatMap((pair) => (pair[side] ? pair.launch : [])));
  const counts = onEachSide((side) => ({ count: launchesOn(side).length, among: scenarios.flat().length }));
  // No one launch may bring them all.
  const launches = launchesOn('test');
  const maxInOne = Math.max(
    0,
    ...launches.map((launch) => launches.filter((other) => other === launch).length),
  );
  return launches.length - maxInOne >= 2 && standsOut(counts, POOLED_ALPHA);
}

function onEachSide(countOn: (side: Side) => Occurrences): Counts {
  return { test: countOn('test'), baseline: countOn('baseline') };
}

function standsOut({ test, baseline }: Counts, alpha: number): boolean {
  return pMoreOften(test, baseline) < alpha;
}

/** An excess that is not shown yet holds a pass back, until it is shown or has become too rare to be. */
function verdictOn(counts: Counts, isShown: boolean, poolSize: number): RareFault['verdict'] | undefined {
  if (isShown) return 'regression';
  const { test, baseline } = counts;
  const excess = test.count / test.among - baseline.count / baseline.among;
  const isSuspect = baseline.count === 0 || standsOut(counts, 0.1);
  return excess > Math.min(poolSize * RAREST, RAREST_IN_POOL) && isSuspect ? 'inconclusive' : undefined;
}

/** A file that is older than the metric says nothing of the build. */
function reasonIn({ readings }: Sample, metric: MetricId): string | undefined {
  const reading = readings[metric];
  return typeof reading === 'object' && reading.unavailable !== NOT_STORED ? reading.unavailable : undefined;
}
