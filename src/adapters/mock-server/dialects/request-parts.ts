import { z } from 'zod';
import type { ChatMessage } from '../../../core/scenario/chat-request.ts';

/** A message's content in any dialect. */
export const content = z.union([z.string(), z.array(z.object({ text: z.string().optional() }))]).nullish();

/** Images and other parts have none. */
export function textOf(given: z.output<typeof content>): string {
  return Array.isArray(given) ? given.flatMap(({ text }) => text ?? []).join('\n') : (given ?? '');
}

export const textContent = content.transform(textOf);

/** Takes a lone item for a list too. */
export function oneOrMany<Item extends z.ZodType>(item: Item) {
  return z.preprocess((value) => (value === undefined ? value : [value].flat()), z.array(item));
}

/** The `thinking` of an assistant's message, if it has any. */
export function thinkingOf(pieces: readonly unknown[]): { thinking?: string } {
  const thinking = pieces.filter((piece) => typeof piece === 'string').join('');
  return thinking === '' ? {} : { thinking };
}

/** The instructions that a request gives beside its messages, if there are any. */
export function systemMessage(text: string | null | undefined): ChatMessage[] {
  return text ? [{ role: 'system', text }] : [];
}
