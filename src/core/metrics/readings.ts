import type { MetricId } from './catalogue.ts';

/** A value, or the reason why there is none. Nothing ever stands in for a missing value. */
export type Reading = number | { readonly unavailable: string };

export type Readings = { readonly [Id in MetricId]?: Reading };

export function unavailable(reason: string, ...ids: readonly MetricId[]): Readings {
  return Object.fromEntries(ids.map((id) => [id, { unavailable: reason }]));
}

export function valueIn(readings: Readings, id: MetricId): number | undefined {
  const reading = readings[id];
  return typeof reading === 'number' ? reading : undefined;
}

/** Adds up the turns of a sample. A metric that one turn lacks has no total. */
export function sumReadings(turns: readonly Readings[]): Readings {
  const totals: { [Id in MetricId]?: Reading } = {};
  for (const turn of turns) {
    for (const [id, reading] of Object.entries(turn) as [MetricId, Reading][]) {
      const total = totals[id] ?? 0;
      if (typeof total === 'number') totals[id] = typeof reading === 'number' ? total + reading : reading;
    }
  }
  return totals;
}
