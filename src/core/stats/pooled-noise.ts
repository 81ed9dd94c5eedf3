import { mean, percentile, standardDeviation, sum } from './descriptive.ts';
import type { Estimate } from './t-test.ts';

/** The paired differences of one experiment among several of a kind. */
export interface Differences {
  readonly values: readonly number[];
  /** The same, by the number of the launch. */
  readonly byLaunch: ReadonlyMap<number, readonly number[]>;
  /** Divided by this, the experiments scatter alike. */
  readonly unit: number;
  /** Keeps a run of equal values from looking infinitely certain. */
  readonly deviationFloor: number;
  /** How far two launches of one build usually differ, as a standard deviation. */
  readonly usualLaunchEffect: number;
}

/** A variance, with the degrees of freedom that it rests on. */
interface Variance {
  readonly value: number;
  readonly freedom: number;
}

const NONE: Variance = { value: 0, freedom: 0 };

/** What the others' scatter is worth at most, as experiments are alike but not the same. */
const BORROWED_FREEDOM = 8;
/** A run has too few launches to measure their effect, so the usual one counts as this many more. */
const USUAL_LAUNCHES = 4;
/** And as this sure, or no two launches could show anything. */
const LAUNCH_FREEDOM = 20;

/**
 * The noise of experiments that were made side by side, in the same launches. Each borrows from the
 * others' scatter (a moderated t-test), and the pairs of one launch count as sharing its effect.
 */
export class PooledNoise {
  /** Of one pair of each experiment. */
  readonly #ofPairs: ReadonlyMap<Differences, Variance>;
  /** How far the launches' means lie apart beyond what the pairs explain, squared and in units. */
  readonly #seenLaunchEffect: Variance;

  constructor(all: readonly Differences[]) {
    this.#ofPairs = pairVariancesOf(all);
    this.#seenLaunchEffect = launchEffectIn(all);
  }

  /** The mean difference of one experiment, in all launches or all but one. Absent while it has the only pair. */
  estimate(one: Differences, leftOut?: number): Estimate | undefined {
    const ofPairs = this.#pairVariance(one);
    const launches = launchesOf(one, leftOut).map(([, own]) => own);
    const values = launches.flat();
    const count = values.length;
    if (ofPairs.freedom === 0 || count === 0) return undefined;
    const shared = sum(launches.map(({ length }) => (length / count) ** 2));
    // Some of the launches' effect is in the scatter of the pairs: all of it, if each had its own.
    const unseen = count > 1 ? (count * shared - 1) / (count - 1) : 1;
    return estimateOf(mean(values), [
      times(atLeast(ofPairs, one.deviationFloor ** 2), 1 / count),
      times(this.#launchVariance(one), unseen),
    ]);
  }

  /** The mean of all experiments' means. The launches' effect does not average out over them. */
  overall(leftOut?: number): Estimate | undefined {
    const freedom = sum([...this.#ofPairs.keys()].map((each) => each.values.length - 1));
    const all = [...this.#ofPairs.keys()].flatMap((each) => {
      const launches = launchesOf(each, leftOut);
      return launches.length > 0 ? { each, launches, values: launches.flatMap(([, own]) => own) } : [];
    });
    if (freedom === 0 || all.length === 0) return undefined;
    const weights = new Map<number, number>();
    for (const { launches, values } of all) {
      for (const [launch, { length }] of launches)
        weights.set(launch, (weights.get(launch) ?? 0) + length / values.length / all.length);
    }
    const ofMeans = all.map(
      ({ each, values }) =>
        Math.max(this.#pairVariance(each).value, each.deviationFloor ** 2) / values.length,
    );
    const ofLaunches = mean(all.map(({ each }) => this.#launchVariance(each).value));
    return estimateOf(mean(all.map(({ values }) => mean(values))), [
      { value: mean(ofMeans) / all.length, freedom },
      {
        value: ofLaunches * sum([...weights.values()].map((weight) => weight ** 2)),
        freedom: LAUNCH_FREEDOM,
      },
    ]);
  }

  #pairVariance(one: Differences): Variance {
    return this.#ofPairs.get(one) ?? NONE;
  }

  /** What repeats exactly from pair to pair is not taken to differ from launch to launch. */
  #launchVariance(one: Differences): Variance {
    const usual = Math.min(one.usualLaunchEffect ** 2, this.#pairVariance(one).value);
    const seen = times(this.#seenLaunchEffect, one.unit ** 2);
    const { value } = blend([{ value: usual, freedom: USUAL_LAUNCHES }, seen]);
    return { value: Math.max(0, value), freedom: LAUNCH_FREEDOM + seen.freedom };
  }
}

function launchesOf({ byLaunch }: Differences, leftOut: number | undefined): [number, readonly number[]][] {
  return [...byLaunch].filter(([launch]) => launch !== leftOut);
}

function pairVariancesOf(all: readonly Differences[]): Map<Differences, Variance> {
  const inUnits = all.map((each) => each.values.map((value) => value / each.unit));
  const own = inUnits.map(varianceOf);
  const highest = tamedTop(own.flatMap(({ value, freedom }) => (freedom > 0 ? value : [])));
  const tamed = own.map((each) => ({ ...each, value: Math.min(each.value, highest) }));
  // Until pairs have been repeated, the experiments' own differences count as noise too, which is on the safe side.
  const firsts = inUnits.map(([first = 0]) => first);
  const centre = percentile(firsts, 0.5);
  const reach = tamedTop(firsts.map((value) => Math.abs(value - centre)));
  const amongAll = varianceOf(
    firsts.map((value) => Math.min(Math.max(value, centre - reach), centre + reach)),
  );
  const areRepeated = blend(own).freedom >= Math.min(BORROWED_FREEDOM, all.length - 1);
  return new Map(
    all.map((each, index) => {
      const others = areRepeated ? blend(tamed.toSpliced(index, 1)) : amongAll;
      const borrowed = { ...others, freedom: Math.min(others.freedom, BORROWED_FREEDOM) };
      return [each, times(blend([borrowed, own[index] ?? NONE]), each.unit ** 2)];
    }),
  );
}

/** The highest or, among enough, the next: one experiment that has gone wild must not hold all others back. */
function tamedTop(values: readonly number[]): number {
  return values.toSorted((one, other) => other - one)[values.length > 4 ? 1 : 0] ?? 0;
}

function varianceOf(values: readonly number[]): Variance {
  return { value: standardDeviation(values) ** 2, freedom: values.length - 1 };
}

/** By an analysis of variance, so chance can make it negative. It counts for little where the pairs scatter more. */
function launchEffectIn(all: readonly Differences[]): Variance {
  const launches = new Map<number, number[]>();
  let replicates = 0;
  for (const each of all.filter(({ byLaunch }) => byLaunch.size > 1)) {
    const { values } = each;
    const centre = mean(values);
    for (const [launch, own] of each.byLaunch) {
      const residuals = own.map((value) => (value - centre) / each.unit);
      launches.set(launch, [...(launches.get(launch) ?? []), ...residuals]);
      replicates += own.length * (1 - own.length / values.length);
    }
  }
  const groups = [...launches.values()];
  const freedom = groups.length - 1;
  const freedomWithin =
    groups.flat().length - freedom - all.filter(({ byLaunch }) => byLaunch.size > 1).length;
  if (freedom < 1 || freedomWithin < 1) return NONE;
  const between = sum(groups.map((group) => group.length * mean(group) ** 2));
  const within = (sum(groups.flat().map((residual) => residual ** 2)) - between) / freedomWithin;
  const usual = mean(all.map(({ usualLaunchEffect, unit }) => (usualLaunchEffect / unit) ** 2));
  const expected = Math.max(between, replicates * usual + freedom * within);
  const reliability = expected === 0 ? 1 : 1 - (freedom * within) / expected;
  return { value: (between - freedom * within) / replicates, freedom: freedom * reliability ** 2 };
}

function blend(variances: readonly Variance[]): Variance {
  const freedom = sum(variances.map((each) => each.freedom));
  return {
    value: freedom > 0 ? sum(variances.map((each) => each.value * each.freedom)) / freedom : 0,
    freedom,
  };
}

function times({ value, freedom }: Variance, factor: number): Variance {
  return { value: value * factor, freedom };
}

function atLeast({ value, freedom }: Variance, floor: number): Variance {
  return { value: Math.max(value, floor), freedom };
}

/** Satterthwaite's degrees of freedom for a sum of variances. */
function estimateOf(value: number, parts: readonly Variance[]): Estimate {
  const variance = sum(parts.map((part) => part.value));
  const degreesOfFreedom = variance ** 2 / sum(parts.map((part) => part.value ** 2 / part.freedom));
  return { value, standardError: Math.sqrt(variance), degreesOfFreedom };
}
