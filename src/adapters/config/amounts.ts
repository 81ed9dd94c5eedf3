import { z } from 'zod';
import type { Threshold } from '../../core/bench/events.ts';
import { METRICS, type Metric, type MetricId, type Unit } from '../../core/metrics/catalogue.ts';
import { sum } from '../../core/stats/descriptive.ts';

/** A bare 10 is most likely meant as 10%, and would let nearly any change pass. */
const bareFraction = z
  .number()
  .min(0)
  .lt(1, {
    error: ({ input }) =>
      `a threshold is a fraction, so ${input} would be ${Number(input) * 100}%. For ${input}%, write "${input}%" or ${Number((Number(input) / 100).toPrecision(12))}`,
  });

const FRACTION_FORM = 'expected a fraction such as 0.2';

function writtenIn(suffixes: readonly string[], expected: string) {
  return z
    .string()
    .regex(amountIn(['%', ...suffixes]), expected)
    .refine(
      (given) => !given.includes('%') || Number.parseFloat(given) <= 1000,
      'a percentage is at most 1000',
    );
}

type ByMetric<Value> = { readonly [Id in MetricId]?: Value };

function byMetric<Value>(schemaOf: (metric: Metric) => z.ZodType<Value, number | string>) {
  const shape = Object.fromEntries(METRICS.map((metric) => [metric.id, schemaOf(metric).optional()]));
  return z.strictObject(shape) as z.ZodType<ByMetric<Value>, ByMetric<number | string>>;
}

function thresholdsWith(number: z.ZodNumber) {
  return {
    fraction: z
      .union([number, writtenIn([], `${FRACTION_FORM}, or a percentage such as "20%"`)])
      .transform((given) => (typeof given === 'number' ? given : Number.parseFloat(given) / 100)),
    metricThresholds: byMetric((metric) => thresholdOf(metric, number)),
  };
}

export const { fraction, metricThresholds } = thresholdsWith(bareFraction);
/** A stored run may have 150% as 1.5. */
export const storedThresholds = thresholdsWith(z.number().min(0));

const UNITS_MS = { s: 1_000, m: 60_000, h: 3_600_000 };
const DURATION = /^(?:\s*\d{1,5}(?:\.\d+)?\s*(?:s|sec|seconds?|m|min|minutes?|h|hours?))+\s*$/;
export const DURATION_FORM = 'a time with its unit, such as 90s or 10m';

/** Such as "90s", "10 min" or "1h30m". */
export const duration = z
  .string(`expected ${DURATION_FORM}`)
  .regex(DURATION, `expected ${DURATION_FORM}`)
  .refine((given) => durationMs(given) > 0, 'expected a time above zero');

export function durationMs(given: string): number {
  const parts = [...given.matchAll(/([\d.]+)\s*([smh])/g)];
  return sum(parts.map(([, amount, unit]) => Number(amount) * UNITS_MS[unit as keyof typeof UNITS_MS]));
}

/** A fraction, a percentage, or an amount in the metric's own unit. */
function thresholdOf({ unit }: Metric, number: z.ZodNumber): z.ZodType<Threshold, number | string> {
  const suffix = unit === 'count' ? '' : unit;
  const expected = `${FRACTION_FORM}, or an amount such as "${unit === 'ms' ? 100 : 5}${suffix}"`;
  return z.union([number, writtenIn([suffix], expected)]).transform((given) => {
    if (typeof given === 'number') return given;
    const amount = Number.parseFloat(given);
    return given.includes('%') ? amount / 100 : { absolute: amount };
  });
}

/** The ways to write each unit, with how many of it they stand for. */
const SPELLINGS: Record<Unit, Readonly<Record<string, number>>> = {
  ms: { ms: 1, s: 1_000 },
  bytes: { bytes: 1, kB: 1_000, MB: 1_000_000 },
  MB: { MB: 1 },
  px: { px: 1 },
  '%': { '%': 1 },
  count: {},
};

/** A bare number is in the metric's own unit. */
function limitOf({ unit }: Metric): z.ZodType<number, number | string> {
  const names = Object.keys(SPELLINGS[unit]);
  const expected = `expected an amount such as "${unit === 'count' ? 5 : 200}${names[0] ?? ''}"`;
  return z
    .union([z.number().min(0), z.string().regex(amountIn([...names, '']), expected)])
    .transform((given) => {
      const written = String(given)
        .replace(/[\d.\s]/g, '')
        .toLowerCase();
      const name = names.find((each) => each.toLowerCase() === written) ?? '';
      return Number.parseFloat(String(given)) * (SPELLINGS[unit][name] ?? 1);
    });
}

export const limits = z.record(z.string(), byMetric(limitOf));

function amountIn(suffixes: readonly string[]): RegExp {
  // A pattern in a JSON Schema has no flags.
  const inAnyCase = suffixes
    .join('|')
    .replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
  return new RegExp(`^\\s*\\d{1,15}(?:\\.\\d+)?\\s*(?:${inAnyCase})\\s*$`);
}
