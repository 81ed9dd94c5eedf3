import { z } from 'zod';

/** A message's content in any dialect, as its text. Images and other parts have none. */
export const textContent = z
  .union([z.string(), z.array(z.object({ text: z.string().optional() }))])
  .nullish()
  .transform((content) =>
    Array.isArray(content) ? content.flatMap(({ text }) => text ?? []).join('\n') : (content ?? ''),
  );
