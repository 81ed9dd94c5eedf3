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
  readonly verdict: 'pass' | 'regression' | 'inconclusive' | 'failed';
  /** Why there is no value. */
  readonly reason?: string;
}

/**
 * A scenario's own limit takes the place of that for all. One for all leaves out a scenario that cannot
 * have the metric. With `hasTooFew` samples, one over a limit may be chance.
 */
export function judgeLimits(
  { id, samples, scale, skipReason }: ScenarioTally,
  rule: Rule,
  hasTooFew = false,
): JudgedLimit[] {
  if (scale) return [];
  return METRICS.flatMap(({ id: metric, unit }): JudgedLimit | [] => {
    const limit = limitOf(rule, id, metric);
    if (limit === undefined) return [];
    const row = { scenario: id, metric, unit, limit, median: null };
    const values = samples.test.flatMap(({ readings }) => valueIn(readings, metric) ?? []);
    if (values.length > 0) {
      const median = percentile(values, 0.5);
      const verdict = median <= limit ? 'pass' : hasTooFew ? 'inconclusive' : 'regression';
      return { ...row, median, verdict };
    }
    if (samples.test.length === 0 && skipReason === undefined) return { ...row, verdict: 'inconclusive' };
    const reading = samples.test[0]?.readings[metric];
    const reason = skipReason ?? (typeof reading === 'object' ? reading.unavailable : NOT_STORED);
    return rule.limits?.[id]?.[metric] === undefined ? [] : { ...row, verdict: 'failed', reason };
  });
}

export function limitOf({ limits = {} }: Rule, scenario: string, metric: MetricId): number | undefined {
  return limits[scenario]?.[metric] ?? limits['*']?.[metric];
}
