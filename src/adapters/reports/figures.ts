import type { Unit } from '../../core/metrics/catalogue.ts';

/** About three significant digits, and never an exponent. */
export function figure(value: number): string {
  const size = Math.abs(value);
  const maximumFractionDigits = size >= 100 ? 0 : size >= 10 ? 1 : 2;
  return value.toLocaleString('en-US', { maximumFractionDigits, signDisplay: 'negative' });
}

export function amount(value: number, unit: Unit): string {
  return unit === 'count' ? figure(value) : `${figure(value)} ${unit}`;
}

export function signed(text: string): string {
  return text.startsWith('-') ? text : `+${text}`;
}

export function percent(fraction: number): string {
  const maximumFractionDigits = Math.abs(fraction) >= 0.1 ? 0 : 1;
  return fraction.toLocaleString('en-US', {
    style: 'percent',
    maximumFractionDigits,
    signDisplay: 'negative',
  });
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
