import { slopeEstimate } from '../stats/slope.ts';
import { bound, type Estimate, interval95 } from '../stats/t-test.ts';

/** How a quantity moved over evenly spaced steps. */
export interface Trend {
  readonly steps: number;
  /** The last value less the first. */
  readonly total: number;
  readonly slope: number;
  /** 95%. It takes three values to have one. */
  readonly interval: readonly [number, number] | undefined;
  /** Over the later half of the steps, when caches have had time to fill. */
  readonly recentSlope: number;
  /** The lower median of the recent steps, which one jump does not move. */
  readonly usualRise: number;
  /** The recent growth is more than noise. */
  readonly isSteady: boolean;
  /** Each recent step added at least half of the recent slope. */
  readonly isEven: boolean;
}

const MIN_RECENT_STEPS = 3;

/** Needs two or more values. */
export function trendOf(values: readonly number[]): Trend {
  const steps = values.length - 1;
  const whole = lineThrough(values);
  const recentValues = values.slice(-1 - Math.max(MIN_RECENT_STEPS, Math.ceil(steps / 2)));
  const recent = lineThrough(recentValues);
  const rises = risesOf(recentValues);
  const isSignificant = recent.degreesOfFreedom > 0 && bound(recent, 0.05) > 0;
  return {
    steps,
    total: (values.at(-1) ?? 0) - (values[0] ?? 0),
    slope: whole.value,
    interval: whole.degreesOfFreedom > 0 ? interval95(whole) : undefined,
    recentSlope: recent.value,
    usualRise: rises.toSorted((a, b) => a - b)[Math.floor((rises.length - 1) / 2)] ?? 0,
    isSteady: isSignificant || rises.every((rise) => rise > 0),
    isEven: rises.every((rise) => rise > 0 && rise >= recent.value / 2),
  };
}

export function risesOf(values: readonly number[]): number[] {
  return values.slice(1).map((value, index) => value - (values[index] ?? value));
}

function lineThrough(values: readonly number[]): Estimate {
  return slopeEstimate(values.map((y, x) => ({ x, y })));
}
