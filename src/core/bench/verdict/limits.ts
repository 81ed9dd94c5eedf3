import { METRICS, type MetricId, type Unit } from '../../metrics/catalogue.ts';
import { NOT_STORED, valueIn } from '../../metrics/readings.ts';
import { percentile } from '../../stats/descriptive.ts';
import type { Rule } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';

export interface JudgedLimit {
  readonly scenario: string;
  readonly metric: MetricId;
  readonly unit: Unit;
  readonly limit: number;
  /** Of the test build's samples. Null where none has a value. */
  readonly median: number | null;
  readonly verdict: 'pass' | 'regression' | 'failed';
  /** Why there is no value. */
  readonly reason?: string;
}

/** A scenario's own limit takes the place of that for all. One for all leaves out a scenario that lacks the metric. */
export function judgeLimits({ id, samples, scale }: ScenarioTally, { limits = {} }: Rule): JudgedLimit[] {
  if (scale || samples.test.length === 0) return [];
  return METRICS.flatMap(({ id: metric, unit }): JudgedLimit | [] => {
    const own = limits[id]?.[metric];
    const limit = own ?? limits['*']?.[metric];
    if (limit === undefined) return [];
    const row = { scenario: id, metric, unit, limit };
    const values = samples.test.flatMap(({ readings }) => valueIn(readings, metric) ?? []);
    if (values.length > 0) {
      const median = percentile(values, 0.5);
      return { ...row, median, verdict: median > limit ? 'regression' : 'pass' };
    }
    const reading = samples.test[0]?.readings[metric];
    const reason = typeof reading === 'object' ? reading.unavailable : NOT_STORED;
    return own === undefined ? [] : { ...row, median: null, verdict: 'failed', reason };
  });
}

export function isOverALimit(scenario: ScenarioTally, rule: Rule): boolean {
  return judgeLimits(scenario, rule).some(({ verdict }) => verdict === 'regression');
}
