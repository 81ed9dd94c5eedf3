import { isUnavailable, type Observation, type Observed } from '../observe/observation.ts';
import { METRICS, type MetricId } from './catalogue.ts';
import type { Reading } from './metric.ts';

export type { Reading };

export type Readings = { readonly [Id in MetricId]?: Reading };

/** For some metrics, a sentence on what lies behind one sample's value. */
export type Evidence = { readonly [Id in MetricId]?: string };

/** The reason where a sample is older than the metric. */
export const NOT_STORED = 'it is not in the file';

export function unavailable(reason: string, ...ids: readonly MetricId[]): Readings {
  return Object.fromEntries(ids.map((id) => [id, { unavailable: reason }]));
}

export function valueIn(readings: Readings, id: MetricId): number | undefined {
  const reading = readings[id];
  return typeof reading === 'number' ? reading : undefined;
}

/** Every metric of one play. */
export function readMetrics(observation: Observation): { readings: Readings; evidence: Evidence } {
  const present = Object.entries(observation).filter(([, data]) => !isUnavailable(data));
  // Each metric looks only at what it needs, and that is checked below.
  const observed = Object.fromEntries(present) as unknown as Observed;
  const readings: Record<string, Reading> = {};
  const evidence: Record<string, string> = {};
  for (const metric of METRICS) {
    const lack = metric.needs.map((need) => observation[need]).find(isUnavailable);
    readings[metric.id] = lack ?? metric.read(observed);
    const sentence = lack ? undefined : metric.explain?.(observed);
    if (sentence !== undefined) evidence[metric.id] = sentence;
  }
  return { readings, evidence };
}
