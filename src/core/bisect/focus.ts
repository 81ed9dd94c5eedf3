import { z } from 'zod';
import { type BenchPlan, metricId, size } from '../bench/events.ts';
import type { BenchResults, ComparisonRow } from '../bench/results/bench-results.ts';
import { type TypeOf, text } from '../events.ts';

const place = z.object({ scenario: text, size });
const none = z.never().optional();

/** The one regression that a bisection follows: a metric that rose by `delta`, or else a rare fault. */
export const focus = z.union([
  place.extend({ metric: metricId, delta: z.number(), fault: none }),
  place.extend({ fault: z.enum(['failures', 'unmeasured', 'spikes']), metric: none }),
]);
export type Focus = TypeOf<typeof focus>;

/** The regression that is furthest past its margin, as that is told from noise soonest. */
export function focusOf({
  comparison,
  faults = [],
  overall = [],
  scenarios,
}: BenchResults): Focus | undefined {
  const rare = faults.filter(({ verdict }) => verdict === 'regression');
  const isRare = ({ scenario, metric }: ComparisonRow): boolean =>
    rare.some((fault) => fault.scenario === scenario && fault.kind === 'spikes' && fault.metric === metric);
  const [row] = comparison
    .filter((each) => each.verdict === 'regression' && !isRare(each))
    .sort((one, other) => other.delta / other.margin - one.delta / one.margin);
  const where = ({ scenario }: { scenario: string }) => ({ scenario, size: scenarios[scenario]?.size });
  if (row) {
    // Of many scenarios that rose alike, the worst owes much to chance.
    const shared = overall.find(
      (each) => each.metric === row.metric && each.verdict === 'regression' && each.scenarioCount > 1,
    );
    const delta = shared?.change ? Math.min(row.delta, shared.change * row.baseline) : row.delta;
    return { ...where(row), metric: row.metric, delta };
  }
  return rare[0] && { ...where(rare[0]), fault: rare[0].kind };
}

/** The same, for a share of the rise. */
export function shareOf(focus: Focus, share: number): Focus {
  return focus.metric ? { ...focus, delta: share * focus.delta } : focus;
}

/** A plan that plays only that scenario, at the length at which it regressed, and in which only that rise gates. */
export function focused<Plan extends Pick<BenchPlan, 'scenarios' | 'rule'>>(
  plan: Plan,
  focus: Focus | undefined,
): Plan {
  const { threshold, metricThresholds } = plan.rule;
  if (!focus) return { ...plan, rule: { threshold, metricThresholds } };
  const { scenario, size, metric } = focus;
  return {
    ...plan,
    scenarios: plan.scenarios.flatMap((each) => (each.id === scenario ? { ...each, size } : [])),
    rule: metric
      ? { threshold, metricThresholds: { [metric]: { absolute: focus.delta } }, only: metric }
      : { threshold, metricThresholds },
  };
}

export function rowOf({ comparison }: BenchResults, { scenario, metric }: Focus): ComparisonRow | undefined {
  return comparison.find((row) => row.scenario === scenario && row.metric === metric);
}

/** Whether a focused run shows it. Absent if the run could not tell. */
export function shows(results: BenchResults, focus: Focus): boolean | undefined {
  if (results.verdict === 'failed') return undefined;
  if (!focus.metric) return results.faults?.some(({ kind }) => kind === focus.fault) ?? false;
  // The verdict would not do, as a metric's floor may be above the rise that is looked for.
  const row = rowOf(results, focus);
  return row && row.delta > focus.delta;
}
