import escapeStringRegexp from 'escape-string-regexp';
import { z } from 'zod';
import { patternSchema } from './scenario-schema.ts';

export const sideRequestSchema = z
  .strictObject({
    /** A case-insensitive regular expression for the model's name. */
    modelPattern: patternSchema.optional(),
    /** A case-insensitive regular expression for a system message or the newest user message. */
    promptPattern: patternSchema.optional(),
    hasTools: z.boolean().optional(),
    reply: z.string().optional(),
  })
  .refine((rule) => (rule.modelPattern ?? rule.promptPattern ?? rule.hasTools) !== undefined, {
    error: 'give modelPattern, promptPattern or hasTools, or this would match every request',
  });

/** Recognises a request that the app makes for itself. Every condition given must hold. */
export type SideRequestRule = Readonly<z.output<typeof sideRequestSchema>>;

export const replyWrappingSchema = z.strictObject({ before: z.string(), after: z.string() });

/** The tags of the finishing tool through which an agent shows its reply. */
export type ReplyWrapping = Readonly<z.output<typeof replyWrappingSchema>>;

/** How to answer, beyond what a scenario's tag settles. */
export interface ReplyRules {
  readonly sideRequests?: readonly SideRequestRule[];
  readonly keywordReplies?: readonly KeywordReply[];
  readonly wrapReply?: ReplyWrapping;
}

/** Answers a prompt that has one of the keywords, with a text or with a scenario. */
export type KeywordReply = { readonly keywords: readonly string[] } & (
  | { readonly reply: string; readonly scenario?: undefined }
  | { readonly scenario: string; readonly reply?: undefined }
);

/** For a pattern that is written to a user's file, where a hyphen should not read `\x2d`. */
export function literalPattern(text: string): string {
  return text.split('-').map(escapeStringRegexp).join('-');
}

/** Matches any of the keywords, in any case, but not inside a longer word: "hi" is not in "this". */
export function keywordPattern(keywords: readonly string[]): RegExp {
  // Scripts that put no spaces between words have no word edges to respect.
  const wordCharacter = '[\\p{Cased_Letter}\\p{N}]';
  const edge = `(?:(?<!${wordCharacter})|(?!${wordCharacter}))`;
  const literals = keywords.map(escapeStringRegexp);
  return new RegExp(`${edge}(?:${literals.join('|')})${edge}`, 'iu');
}
