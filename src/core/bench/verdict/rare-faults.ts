import type { Metric, MetricId } from '../../metrics/catalogue.ts';
import { NOT_STORED, valueIn } from '../../metrics/readings.ts';
import { percentile } from '../../stats/descriptive.ts';
import { type Occurrences, pMoreOften } from '../../stats/fisher.ts';
import type { Sample, Side } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import type { CellData } from './judge-cell.ts';

/** Something that a mean hides or never sees, and that the test build has more often than the baseline. */
export type Fault = {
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
/** What happens less often than this cannot be shown with the samples that a run takes. */
const RAREST = 1 / 15;
const SPIKE_MARGINS = 3;

export function judgeFailures({ failures, samples }: ScenarioTally): Fault | undefined {
  const on = (side: Side): Occurrences => {
    const count = failures.filter((failure) => failure.side === side).length;
    return { count, among: count + samples[side].length };
  };
  const counts = { test: on('test'), baseline: on('baseline') };
  const verdict = verdictOn(counts, pMoreOften(counts.test, counts.baseline) < ALPHA.failures);
  const cause = failures.findLast(({ side }) => side === 'test')?.cause ?? '';
  return verdict && { kind: 'failures', verdict, ...counts, cause };
}

/** A gate that the baseline nearly always has a value for, and the test build does not. */
export function judgeUnmeasured({ samples }: ScenarioTally, metric: MetricId): Fault | undefined {
  const on = (side: Side): Occurrences => ({
    count: samples[side].filter(({ readings }) => valueIn(readings, metric) === undefined).length,
    among: samples[side].length,
  });
  const counts = { test: on('test'), baseline: on('baseline') };
  const cause = samples.test.map((sample) => reasonIn(sample, metric)).find((reason) => reason !== undefined);
  if (cause === undefined || counts.baseline.count > RAREST * counts.baseline.among) return undefined;
  const verdict = verdictOn(counts, pMoreOften(counts.test, counts.baseline) < ALPHA.other);
  return verdict && { kind: 'unmeasured', metric, verdict, ...counts, cause };
}

/** Samples far beyond the baseline's usual value: at least twice it, and several margins above it. */
export function judgeSpikes(metric: Metric, data: CellData, margin: number): Fault | undefined {
  const [baseline, test] = [data.baseline.flat(), data.test.flat()];
  const usual = percentile(baseline, 0.5);
  const over = usual + (metric.isStrict ? margin : Math.max(SPIKE_MARGINS * margin, Math.abs(usual)));
  const countsFrom = (level: number): Counts => ({
    test: { count: test.filter((value) => value >= level).length, among: test.length },
    baseline: { count: baseline.filter((value) => value >= level).length, among: baseline.length },
  });
  const spikes = test.filter((value) => value >= over);
  // A lesser hiccup of the baseline must not hide them, so each spike's own height is tried as the line.
  const standsOut = spikes
    .map(countsFrom)
    .some((counts) => pMoreOften(counts.test, counts.baseline) < ALPHA.other);
  // The samples of one launch can all be spoilt by one cause.
  const launches = data.test.filter((launch) => launch.some((value) => value >= over)).length;
  const verdict = verdictOn(countsFrom(over), standsOut && launches >= 2);
  return (
    verdict && {
      kind: 'spikes',
      metric: metric.id,
      verdict,
      ...countsFrom(over),
      over,
      worst: Math.max(...spikes),
    }
  );
}

/** An excess that is not shown yet holds a pass back, until it is shown or has become too rare to be. */
function verdictOn({ test, baseline }: Counts, isShown: boolean): Fault['verdict'] | undefined {
  if (isShown) return 'regression';
  const excess = test.count / test.among - baseline.count / baseline.among;
  const isSuspect = baseline.count === 0 || pMoreOften(test, baseline) < 0.1;
  return excess > RAREST && isSuspect ? 'inconclusive' : undefined;
}

/** A file that is older than the metric says nothing of the build. */
function reasonIn({ readings }: Sample, metric: MetricId): string | undefined {
  const reading = readings[metric];
  return typeof reading === 'object' && reading.unavailable !== NOT_STORED ? reading.unavailable : undefined;
}
