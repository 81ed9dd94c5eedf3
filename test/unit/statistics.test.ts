import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compare, scaled } from '../../src/core/bench/verdict/compare.ts';
import { metricById } from '../../src/core/metrics/catalogue.ts';
import { pMoreOften } from '../../src/core/stats/fisher.ts';
import { NO_VARIANCE } from '../../src/core/stats/launches.ts';
import { slopeEstimate } from '../../src/core/stats/slope.ts';
import { quantile, upperTail } from '../../src/core/stats/student-t.ts';
import { summarize } from '../../src/core/stats/summary.ts';
import {
  bound,
  interval95,
  pairedEstimate,
  pGreater,
  pTwoSided,
  tStatistic,
  welchEstimate,
} from '../../src/core/stats/t-test.ts';
import scipy from '../data/scipy-vectors.json' with { type: 'json' };

function expectClose(actual, expected, name) {
  expect(Math.abs(actual - expected), name).toBeLessThanOrEqual(1e-5 * Math.abs(expected) + 1e-15);
}

describe("SciPy's results", () => {
  const estimators = {
    welch: ({ baseline, test }) => welchEstimate(baseline, test),
    paired: ({ baseline, test, log }) =>
      pairedEstimate(test.map((value, at) => (log ? Math.log(value / baseline[at]) : value - baseline[at]))),
    ols: ({ x, y }) => slopeEstimate(x.map((each, at) => ({ x: each, y: y[at] }))),
  };

  it.each(Object.keys(estimators))('are matched by the %s estimate', (kind) => {
    const vectors = scipy.cases.filter((vector) => vector.kind === kind);
    expect(vectors.length).toBeGreaterThan(1);
    for (const vector of vectors) {
      const estimate = estimators[kind](vector);
      const { value, standardError, degreesOfFreedom } = estimate;
      const ours = {
        ...{ mean: value, slope: value, ratio: Math.exp(value), se: standardError, df: degreesOfFreedom },
        ...{ t: tStatistic(estimate), p: pTwoSided(estimate), pGreater: pGreater(estimate) },
        ...{
          ci95: interval95(estimate),
          ratioCi95: interval95(estimate).map(Math.exp),
          upper95OneSided: bound(estimate, 0.95),
        },
      };
      // No verdict uses a line's intercept.
      for (const [key, expected] of Object.entries(vector.expected).filter(
        ([name]) => name !== 'intercept',
      )) {
        for (const [at, each] of [expected].flat().entries())
          expectClose([ours[key]].flat()[at], each, `${vector.name}: ${key}`);
      }
    }
  });

  it('are matched by the t distribution', () => {
    const { sf, ppf } = scipy.cases.find(({ kind }) => kind === 'tdist');
    for (const { t, df, expected } of sf) expectClose(upperTail(t, df), expected, `sf ${t} ${df}`);
    for (const { q, df, expected } of ppf) expectClose(quantile(q, df), expected, `ppf ${q} ${df}`);
  });
});

it("Fisher's test gives the chances of the lady tasting tea", () => {
  const right = (count) => pMoreOften({ count, among: 4 }, { count: 4 - count, among: 4 });
  expect([4, 3, 0].map((count) => Math.round(70 * right(count)))).toEqual([1, 17, 70]);
});

describe('a summary', () => {
  it('leaves out values past 1.5 times the interquartile range, from four samples on, but not of its extremes', () => {
    expect(summarize([10, 11, 12, 13, 100])).toMatchObject({ median: 11.5, max: 100, n: 4, nOutliers: 1 });
    expect(summarize([10, 11, 100])).toMatchObject({ median: 11, max: 100, nOutliers: 0 });
  });

  it('is null for no values, and has no NaN for one value or for zeros', () => {
    expect(summarize([])).toBeNull();
    expect([summarize([5]).stddev, summarize([0, 0, 0, 0]).cv]).toEqual([0, 0]);
  });
});

describe("a cell's verdict, for any values", () => {
  const values = fc.array(fc.integer({ min: 0, max: 5000 }), { minLength: 2, maxLength: 12 });
  const judge = (id, before, after, isPaired) => {
    const [baseline, test] = [before, after].map((side) => side.map((value, launch) => ({ value, launch })));
    const standard = { metric: metricById(id), threshold: 0.2, floor: metricById(id).floor, alpha: 0.001 };
    return compare(scaled({ baseline, test, isPaired }, standard), standard, NO_VARIANCE);
  };
  const metrics = fc.constantFrom('timeToComplete', 'longTaskCount');
  const holds = (check) =>
    fc.assert(fc.property(metrics, values, fc.boolean(), check), { seed: 11, numRuns: 100 });

  it('is never a regression against the same values, or against smaller ones the other way round', () => {
    holds((metric, some, paired) => {
      expect(judge(metric, some, some.toReversed(), paired).verdict).not.toBe('regression');
      expect(
        judge(
          metric,
          some.map((value) => 2 * value + 500),
          some,
          paired,
        ).verdict,
      ).not.toBe('regression');
    });
  });

  it('is never a pass when every value is far worse, and its interval holds its estimate', () => {
    holds((metric, some, paired) => {
      const { verdict, delta, estimate, toDelta } = judge(
        metric,
        some,
        some.map((value) => 2 * value + 500),
        paired,
      );
      expect(verdict).not.toBe('pass');
      const [low, high] = interval95(estimate).map(toDelta);
      expect(low <= delta && delta <= high).toBe(true);
    });
  });
});
