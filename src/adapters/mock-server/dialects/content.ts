import { z } from 'zod';

/** A message's content in any dialect, as its text. Images and other parts have none. */
export const textContent = z
  .union([z.string(), z.array(z.object({ text: z.string().optional() }))])
  .nullish()
  .transform((content) =>
    Array.isArray(content) ? content.flatMap(({ text }) => text ?? []).join('\n') : (content ?? ''),
  );

/** Google's API takes each key as `topK` or as `top_k`. */
export function camelCased<Shape extends z.ZodRawShape>(shape: Shape) {
  const toCamel = (key: string): string => key.replace(/_([a-z])/g, (_match, letter) => letter.toUpperCase());
  return z.preprocess(
    (value) =>
      typeof value === 'object' && value !== null
        ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [toCamel(key), inner]))
        : value,
    z.object(shape),
  );
}

/** It also takes a lone item for a list. */
export function oneOrMany<Item extends z.ZodType>(item: Item) {
  return z.preprocess((value) => (value === undefined ? value : [value].flat()), z.array(item));
}
