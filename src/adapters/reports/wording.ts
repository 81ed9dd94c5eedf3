import type { Machine, Subject } from '../../core/bench/events.ts';
import type { Failure } from '../../core/play/failure.ts';
import { type Block, file, section, text } from './document.ts';

export function failureBlock(title: string, { hint, screenshot, log }: Failure): Block {
  const lines = log ? log.split('\n') : [];
  const blocks = [
    text(hint?.split('\n') ?? []),
    screenshot !== undefined && file('Screenshot', screenshot),
    { kind: 'excerpt', title: 'Recent log', lines, tail: 8, notIn: 'markdown' } as const,
  ];
  return { ...section(`Failed: ${title}`, ...blocks), tone: 'bad' };
}

export function notesBlock(notes: readonly string[]): Block {
  return { kind: 'text', lines: notes.map((note) => `Note: ${note}`), tone: 'unsure' };
}

/** The first few, and how many more there are. */
export function some(items: readonly string[], most: number): string {
  const more = items.length - most;
  return items.slice(0, most).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

export function describeSide({ build, settings }: Subject): string {
  const given = Object.entries(settings).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  return `${build.label} (${build.product}, ${build.mode})${given.length > 0 ? ` with ${given.join(' ')}` : ''}`;
}

export function describeMachine({ platform, description }: Machine): string {
  return [platform, description].filter(Boolean).join(', ');
}
