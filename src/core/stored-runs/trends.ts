import { z } from 'zod';
import { byMetric, type Rule } from '../bench/events.ts';
import type { BenchResults, HistoryTrend } from '../bench/results/bench-results.ts';
import { marginOf } from '../bench/verdict/compare.ts';
import { alwaysGates, thresholdOf } from '../bench/verdict/gates.ts';
import { canonicalJson } from '../canonical-json.ts';
import { FORMAT_VERSION, formatVersion, machine, type TypeOf, text } from '../events.ts';
import { METRICS, type MetricId } from '../metrics/catalogue.ts';
import { seedFrom } from '../random.ts';
import { mean } from '../stats/descriptive.ts';
import { slopeEstimate } from '../stats/slope.ts';
import { pGreater } from '../stats/t-test.ts';

const MAX_RUNS = 100;
/** A rise is only pointed out and fails nothing, but a run looks at hundreds of trends. */
export const RISE = { minRuns: 5, alpha: 0.001 };
const ALWAYS_SHOWN: MetricId = 'mainThreadCpuMs';

/** One line of a history file. */
export const historyEntry = z.object({
  formatVersion,
  timestamp: z.iso.datetime(),
  /** Null outside a git repository. */
  commit: text.nullable(),
  /** The working tree differed from that commit. */
  hasChanges: z.boolean().optional(),
  machine,
  /** Figures are of the same thing only where `method` is equal. */
  scenarios: z.record(text, z.object({ method: text, medians: byMetric(z.number()) })),
});
export type HistoryEntry = TypeOf<typeof historyEntry>;

export function historyEntryOf(
  results: BenchResults,
  source: Pick<HistoryEntry, 'commit' | 'hasChanges'>,
): HistoryEntry {
  const { timestamp, machine, cold, cpuThrottle, endGapMs } = results;
  // As a number, since a setting may be secret.
  const settings = seedFrom(canonicalJson(results.settings));
  const scenarios = Object.entries(results.scenarios).flatMap(([id, own]) => {
    const medians = METRICS.flatMap(({ id: metric, group }) => {
      const summary = own[group]?.[metric];
      return summary ? [[metric, summary.median]] : [];
    });
    const method = [
      own.digest,
      own.size ?? 'whole',
      cold ? 'cold' : 'warm',
      cpuThrottle,
      endGapMs ?? 0,
      settings,
    ].join(' ');
    return own.runs > 0 ? [[id, { method, medians: Object.fromEntries(medians) }]] : [];
  });
  return {
    formatVersion: FORMAT_VERSION,
    timestamp,
    ...source,
    machine,
    scenarios: Object.fromEntries(scenarios),
  };
}

/** For each scenario of the run `now`: its main thread's time, and every gate that has been rising. */
export function trendsOf(now: HistoryEntry, earlier: readonly HistoryEntry[], rule: Rule): HistoryTrend[] {
  const inOrder = earlier
    .filter(({ timestamp }) => timestamp < now.timestamp)
    .toSorted((one, other) => one.timestamp.localeCompare(other.timestamp));
  return Object.entries(now.scenarios).flatMap(([scenario, { method }]) => {
    const alike = [...inOrder, now]
      .filter(({ scenarios }) => scenarios[scenario]?.method === method)
      .slice(-MAX_RUNS);
    return METRICS.filter((metric) => metric.gates !== false || alwaysGates(metric, rule)).flatMap(
      (metric): HistoryTrend | [] => {
        const points = alike.flatMap(({ timestamp, commit, hasChanges, scenarios }) => {
          const value = scenarios[scenario]?.medians[metric.id];
          return value === undefined ? [] : { timestamp, commit, hasChanges, value };
        });
        if (points.length < 2) return [];
        const slope = slopeEstimate(points.map(({ value }, x) => ({ x, y: value })));
        const [middle, rise] = [mean(points.map(({ value }) => value)), slope.value * (points.length - 1)];
        const fitted = [middle - rise / 2, middle + rise / 2] as const;
        const isRising =
          points.length >= RISE.minRuns &&
          rise > marginOf(fitted[0], thresholdOf(metric, rule), metric.floor) &&
          (slope.standardError === 0 || pGreater(slope) < RISE.alpha);
        const machineCount = new Set(alike.map(({ machine }) => `${machine.platform} ${machine.description}`))
          .size;
        const trend = {
          scenario,
          metric: metric.id,
          unit: metric.unit,
          points,
          fitted,
          isRising,
          machineCount,
        };
        return isRising || metric.id === ALWAYS_SHOWN ? trend : [];
      },
    );
  });
}
