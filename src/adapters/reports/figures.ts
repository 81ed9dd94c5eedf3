import type { Unit } from '../../core/metrics/catalogue.ts';

/** By the number of decimals. Making a formatter costs far more than using one. */
function formatters(style: 'decimal' | 'percent'): (value: number, decimals: 0 | 1 | 2) => string {
  const made: Intl.NumberFormat[] = [];
  return (value, maximumFractionDigits) => {
    made[maximumFractionDigits] ??= new Intl.NumberFormat('en-US', {
      style,
      maximumFractionDigits,
      signDisplay: 'negative',
    });
    return made[maximumFractionDigits].format(value);
  };
}

const asDecimal = formatters('decimal');
const asPercent = formatters('percent');

/** About three significant digits, and never an exponent. */
export function figure(value: number): string {
  const size = Math.abs(value);
  return asDecimal(value, size >= 100 ? 0 : size >= 10 ? 1 : 2);
}

export function amount(value: number, unit: Unit): string {
  if (unit === 'bytes' && Math.abs(value) >= 1000) return `${figure(value / 1000)} kB`;
  if (unit === '%') return `${figure(value)}%`;
  return unit === 'count' ? figure(value) : `${figure(value)} ${unit}`;
}

export function signed(text: string): string {
  return text.startsWith('-') ? text : `+${text}`;
}

export function percent(fraction: number): string {
  return asPercent(fraction, Math.abs(fraction) >= 0.1 ? 0 : 1);
}

export function duration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 10) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
