import { mean, sum } from './descriptive.ts';
import type { Estimate } from './t-test.ts';

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** The least-squares slope. Its error needs three or more points; with two it is NaN. */
export function slopeEstimate(points: readonly Point[]): Estimate {
  const meanX = mean(points.map((point) => point.x));
  const meanY = mean(points.map((point) => point.y));
  const spread = sum(points.map(({ x }) => (x - meanX) ** 2));
  const value = sum(points.map(({ x, y }) => (x - meanX) * (y - meanY))) / spread;
  const residual = sum(points.map(({ x, y }) => (y - meanY - value * (x - meanX)) ** 2));
  const degreesOfFreedom = points.length - 2;
  const standardError = degreesOfFreedom > 0 ? Math.sqrt(residual / degreesOfFreedom / spread) : Number.NaN;
  return { value, standardError, degreesOfFreedom };
}
