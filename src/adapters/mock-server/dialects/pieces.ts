import { z } from 'zod';

/** What one event of a real stream adds to the reply. `key` tells parallel calls apart: their place, or their id. */
export type Piece =
  | { readonly kind: 'text' | 'thinking'; readonly content: string }
  | { readonly kind: 'call'; readonly key: CallKey; readonly name: string }
  | { readonly kind: 'arguments'; readonly key: CallKey; readonly content: string }
  /** A whole call, which counts only if it has not come in fragments. */
  | { readonly kind: 'summary'; readonly key: string; readonly name: string; readonly content: string }
  | { readonly kind: 'error'; readonly content: string };

export type CallKey = number | string;

export const text = z.string().nullish();
export const failure = z
  .union([z.string(), z.object({ message: z.string() }).transform(({ message }) => message)])
  .nullish();

/** A call that comes in one event. */
export const wholeCall = z
  .object({ name: z.string(), args: z.unknown().optional(), arguments: z.unknown().optional() })
  .transform((call) => callPieces(0, call.name, JSON.stringify(call.args ?? call.arguments ?? {})));

export function piece(kind: 'text' | 'thinking', content: string | null | undefined): Piece[] {
  return content ? [{ kind, content }] : [];
}

export function callPieces(
  key: CallKey,
  name: string | null | undefined,
  content: string | null | undefined,
): Piece[] {
  return [
    ...(name ? [{ kind: 'call', key, name } as const] : []),
    ...(content ? [{ kind: 'arguments', key, content } as const] : []),
  ];
}
