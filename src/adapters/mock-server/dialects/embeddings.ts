import { createHash } from 'node:crypto';
import { z } from 'zod';
import { oneOrMany } from './request-parts.ts';

export const dimensions = z.int().min(1).max(16_384).nullish();
const tokens = z.array(z.number()).transform(String);
export const embeddingRequest = z.object({
  model: z.string().default('mock'),
  input: z.union([
    z.array(z.union([z.string(), tokens])),
    oneOrMany(z.string()),
    tokens.transform((one) => [one]),
  ]),
  dimensions,
  encoding_format: z.string().nullish(),
});

/** A unit vector that is the same for the same text, and means nothing. */
export function vectorOf(text: string, length: number): number[] {
  const bytes = createHash('shake256', { outputLength: length }).update(text).digest();
  const values = [...bytes].map((byte) => byte - 127.5);
  const size = Math.hypot(...values);
  return values.map((value) => value / size);
}
