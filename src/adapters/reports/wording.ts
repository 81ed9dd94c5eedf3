import type { Machine, Subject } from '../../core/bench/events.ts';
import type { Failure } from '../../core/play/failure.ts';
import { type Block, file, section, text } from './document.ts';

export function failureBlock(title: string, { hint, screenshot, log }: Failure): Block {
  const blocks = [
    text(hint?.split('\n') ?? []),
    screenshot !== undefined && file('Screenshot', screenshot),
    logBlock(log),
  ];
  return { ...section(`Failed: ${title}`, ...blocks), tone: 'bad' };
}

export function logBlock(log: string | undefined): Block {
  return {
    kind: 'excerpt',
    title: 'Recent log',
    lines: log ? log.split('\n') : [],
    tail: 8,
    notIn: 'markdown',
  };
}

export function notesBlock(notes: readonly string[]): Block {
  return { kind: 'text', lines: notes.map((note) => `Note: ${note}`), tone: 'unsure' };
}

/** The first few, and how many more there are. */
export function some(items: readonly string[], max: number): string {
  const more = items.length - max;
  return items.slice(0, max).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

export function describeSide({ build, settings }: Subject): string {
  const given = Object.entries(settings).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  return `${build.label} (${build.product}, ${build.mode})${given.length > 0 ? ` with ${given.join(' ')}` : ''}`;
}

export function describeMachine({ platform, description }: Machine): string {
  return [platform, description].filter(Boolean).join(', ');
}
