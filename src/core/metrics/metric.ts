import type { Observed } from '../observe/observation.ts';
import type { Unavailable } from '../ports/instruments.ts';

export type Unit = 'ms' | 'count' | 'MB' | 'px' | 'bytes' | '%';

/** A value, or the reason why there is none. Nothing ever stands in for a missing value. */
export type Reading = number | Unavailable;

export const BYTES_PER_MB = 1024 * 1024;

export interface MetricDefinition<Need extends keyof Observed = keyof Observed> {
  /** What reports call it, in a sentence. One that gates only when the user names it goes by its id. */
  readonly title?: string;
  readonly unit: Unit;
  readonly definition: string;
  /** `without-marks`: it stands in for `timeToFirstToken` where a side cannot measure that. */
  readonly gates: boolean | 'without-marks';
  /** The smallest change, in `unit`, that can be a regression, whatever the threshold. */
  readonly floor: number;
  /** It counts what falls on either side of a limit by chance, so its floor follows the baseline's scatter. */
  readonly isByChance?: boolean;
  /** Collections or background jobs add to some samples, and one build can happen to get more of them. */
  readonly hasBackground?: boolean;
  /** Any rise past the floor is a regression: the run's relative threshold does not apply. */
  readonly isStrict?: boolean;
  /** It has one value in a launch, which every sample repeats. */
  readonly isPerLaunch?: boolean;
  /** It is of the processes with this role, which a build need not have. */
  readonly role?: string;
  /** Without one of these it is unavailable, for the same reason. */
  readonly needs: readonly Need[];
  read(observed: Pick<Observed, Need>): Reading;
  /** What a person would want to know of a high value, as a sentence. */
  explain?(observed: Pick<Observed, Need>): string | undefined;
}

const DEFAULT_FLOORS: Record<Unit, number> = { ms: 50, count: 2, MB: 1, px: 20, bytes: 5_000, '%': 5 };

type Defaulted = 'gates' | 'floor';

export function defineMetric<Need extends keyof Observed>(
  metric: Omit<MetricDefinition<Need>, Defaulted> & Partial<Pick<MetricDefinition, Defaulted>>,
): MetricDefinition {
  return { gates: false, floor: DEFAULT_FLOORS[metric.unit], ...metric };
}

/** Adds up the replies of a sample. What one of them lacks has no total. */
export function total(readings: readonly Reading[]): Reading {
  return readings.reduce(
    (sum, each) => (typeof sum !== 'number' ? sum : typeof each === 'number' ? sum + each : each),
    0,
  );
}
