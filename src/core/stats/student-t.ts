import jStat from 'jstat';

/** P(T > t). */
export function upperTail(t: number, degreesOfFreedom: number): number {
  if (!Number.isFinite(t)) return t > 0 ? 0 : 1;
  // By symmetry, not as 1 - cdf, which would round a tiny p to zero.
  return jStat.studentt.cdf(-t, degreesOfFreedom);
}

/** The t with P(T <= t) = probability. */
export function quantile(probability: number, degreesOfFreedom: number): number {
  return jStat.studentt.inv(probability, degreesOfFreedom);
}
