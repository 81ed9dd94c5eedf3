import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { slopeEstimate } from '../../src/core/stats/slope.ts';
import { quantile, upperTail } from '../../src/core/stats/student-t.ts';
import { summarize } from '../../src/core/stats/summary.ts';
import {
  interval95,
  pairedEstimate,
  pGreater,
  pTwoSided,
  welchEstimate,
} from '../../src/core/stats/t-test.ts';
import { forAll } from '../support/properties.ts';

// Eighths are exact, and a small range gives ties.
const value = fc.oneof(
  fc.nat(3),
  fc.integer({ min: -80_000, max: 80_000 }).map((each) => each / 8),
);
const values = fc.array(value, { minLength: 3, maxLength: 40 });

describe('for any values', () => {
  it('a summary is in order, counts each value once, and does not depend on their order', () =>
    forAll(values, (some) => {
      const { min, median, p95, max, mean, n, nOutliers, cv } = summarize(some);
      expect(min <= median && median <= p95 && p95 <= max && min <= mean && mean <= max && cv >= 0).toBe(
        true,
      );
      expect(n + nOutliers).toBe(some.length);
      expect(nOutliers).toBeLessThanOrEqual(n);
      expect(summarize(some.toReversed())).toMatchObject({ min, median, p95, max, n });
    }));

  it("Welch's test mirrors when the sides swap, and ignores the unit and the zero", () =>
    forAll(values, values, (one, other) => {
      const estimate = welchEstimate(one, other, 0.01);
      expect(pGreater(estimate) + pGreater(welchEstimate(other, one, 0.01))).toBeCloseTo(1, 6);
      const moved = [one, other].map((side) => side.map((each) => 1024 * each + 500));
      expect(pTwoSided(welchEstimate(...moved, 10.24))).toBeCloseTo(pTwoSided(estimate), 6);
      expect(estimate.degreesOfFreedom + 1e-9).toBeGreaterThan(Math.min(one.length, other.length) - 1);
      expect(estimate.degreesOfFreedom - 1e-9).toBeLessThan(one.length + other.length - 2);
    }));

  it('the 95% interval leaves out zero just when p is under 0.05, and a worse build has no larger p', () =>
    forAll(values, value, (some, shift) => {
      const at = (more) =>
        pairedEstimate(
          some.map((each) => each + shift + more),
          0.01,
        );
      const [low, high] = interval95(at(0));
      expect(low > 0 || high < 0).toBe(pTwoSided(at(0)) < 0.05);
      expect(pGreater(at(10))).toBeLessThanOrEqual(pGreater(at(0)));
    }));

  it('a line that is added to them moves the slope by its own, and leaves the error alone', () =>
    forAll(values, value, value, (some, slope, offset) => {
      const plain = slopeEstimate(some.map((y, x) => ({ x, y })));
      const tilted = slopeEstimate(some.map((y, x) => ({ x, y: y + slope * x + offset })));
      expect(tilted.value).toBeCloseTo(plain.value + slope, 6);
      expect(tilted.standardError).toBeCloseTo(plain.standardError, 6);
    }));

  it("the t distribution's quantile undoes its tail", () =>
    forAll(fc.integer({ min: 1, max: 999 }), fc.integer({ min: 4, max: 400 }), (thousandths, quarters) => {
      const [probability, freedom] = [thousandths / 1000, quarters / 4];
      expect(upperTail(quantile(probability, freedom), freedom)).toBeCloseTo(1 - probability, 5);
    }));
});
