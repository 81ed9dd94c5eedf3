import { InvalidArgumentError } from 'commander';
import type { Settings } from '../../core/ports/build.ts';
import { DURATION_FORM, duration, fraction } from './amounts.ts';

const DECIMAL = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/** Past this a number loses digits, as a long id would. */
function isExact(value: string): boolean {
  return Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER;
}

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(value: string): number {
  if (/^\d{1,9}$/.test(value) && Number(value) >= 1) return Number(value);
  throw new InvalidArgumentError('Give a whole number, 1 or more.');
}

export function numberFrom(min: number, example: string): (value: string) => number {
  return (value) => {
    if (/^\d*\.?\d+$/.test(value) && Number(value) >= min && isExact(value)) return Number(value);
    throw new InvalidArgumentError(`Give a number from ${min} up, such as ${example}.`);
  };
}

/** A percentage stays as it is written, as a number of 1 or more is refused. */
export function threshold(value: string): number | string {
  const given = /^\d*\.?\d+$/.test(value) ? Number(value) : value.replace(/^\./, '0.');
  const [issue] = fraction.safeParse(given).error?.issues ?? [];
  if (!issue) return given;
  const remedy = 'Give a fraction or a percentage: 0.2 and 20% both flag 20% worse.';
  throw new InvalidArgumentError(typeof given === 'number' ? `${issue.message.replace(/^a/, 'A')}.` : remedy);
}

export function wallTime(value: string): string {
  if (duration.safeParse(value).success) return value;
  throw new InvalidArgumentError(`Give ${DURATION_FORM}.`);
}

export function setting(pair: string, earlier: Settings = {}): Settings {
  const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
  if (key === undefined || value === undefined) throw new InvalidArgumentError('Write it as key=value.');
  if (value === 'true' || value === 'false') return { ...earlier, [key]: value === 'true' };
  return { ...earlier, [key]: DECIMAL.test(value) && isExact(value) ? Number(value) : value };
}

export function shard(value: string): { index: number; count: number } {
  const [index = 0, count = 0] = /^(\d{1,4})\/(\d{1,4})$/.exec(value)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Write it as I/N with I from 1 to N, such as 2/4.');
}

export function scales(value: string): number[] {
  const factors = [...new Set(value.split(',').map((part) => wholeNumber(part.trim())))].sort(
    (a, b) => a - b,
  );
  if (factors.length >= 2 && factors.every((factor) => factor <= 1000)) return factors;
  throw new InvalidArgumentError('Give two or more different sizes up to 1000, such as 1,2,4,8.');
}
