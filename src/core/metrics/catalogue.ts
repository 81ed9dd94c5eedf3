import { behaviour } from './behaviour.ts';
import { cpu } from './cpu.ts';
import { extHost, memory } from './memory.ts';
import type { MetricDefinition } from './metric.ts';
import { rendering } from './rendering.ts';
import { timing } from './timing.ts';

export { BYTES_PER_MB, type Unit } from './metric.ts';

/** As in `results.json`. */
const GROUPS = { timing, rendering, cpu, behaviour, memory, extHost };

export type MetricGroup = keyof typeof GROUPS;
export type MetricId = { [Group in MetricGroup]: keyof (typeof GROUPS)[Group] }[MetricGroup];

export interface Metric extends MetricDefinition {
  readonly id: MetricId;
  readonly title: string;
  readonly group: MetricGroup;
}

export const METRIC_GROUPS = Object.keys(GROUPS) as readonly MetricGroup[];

export const METRICS: readonly Metric[] = METRIC_GROUPS.flatMap((group) =>
  Object.entries(GROUPS[group]).map(([id, rest]) => ({ id: id as MetricId, title: id, group, ...rest })),
);

const BY_ID = Object.fromEntries(METRICS.map((metric) => [metric.id, metric])) as Record<MetricId, Metric>;

export function metricById(id: MetricId): Metric {
  return BY_ID[id];
}
