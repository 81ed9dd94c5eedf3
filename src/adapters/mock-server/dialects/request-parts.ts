import { z } from 'zod';
import type { ChatMessage } from '../../../core/scenario/chat-request.ts';

/** A message's content in any dialect, as its text. Images and other parts have none. */
export const textContent = z
  .union([z.string(), z.array(z.object({ text: z.string().optional() }))])
  .nullish()
  .transform((content) =>
    Array.isArray(content) ? content.flatMap(({ text }) => text ?? []).join('\n') : (content ?? ''),
  );

/** Takes a lone item for a list too. */
export function oneOrMany<Item extends z.ZodType>(item: Item) {
  return z.preprocess((value) => (value === undefined ? value : [value].flat()), z.array(item));
}

/** The instructions that a request gives beside its messages, if there are any. */
export function systemMessage(text: string | null | undefined): ChatMessage[] {
  return text ? [{ role: 'system', text }] : [];
}
