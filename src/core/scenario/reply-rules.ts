import { z } from 'zod';
import type { ChatRequest } from './chat-request.ts';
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

/** How to answer requests that a scenario's tag does not settle. */
export interface ReplyRules {
  readonly sideRequests?: readonly SideRequestRule[];
  readonly keywordReplies?: readonly KeywordReply[];
}

/** Answers a prompt that has one of the keywords, with a text or with a scenario. */
export type KeywordReply = { readonly keywords: readonly string[] } & (
  | { readonly reply: string; readonly scenario?: undefined }
  | { readonly scenario: string; readonly reply?: undefined }
);

const DEFAULT_SIDE_REPLY = 'Mock chat';

/** The text to answer with, if this is a side request. */
export function sideReplyFor(request: ChatRequest, rules: readonly SideRequestRule[]): string | undefined {
  const rule = rules.find((candidate) => recognises(candidate, request));
  return rule || request.isSide ? (rule?.reply ?? DEFAULT_SIDE_REPLY) : undefined;
}

function recognises(rule: SideRequestRule, request: ChatRequest): boolean {
  if (rule.hasTools !== undefined && rule.hasTools !== request.toolNames.length > 0) return false;
  if (rule.modelPattern !== undefined && !new RegExp(rule.modelPattern, 'i').test(request.model))
    return false;
  if (rule.promptPattern === undefined) return true;
  const pattern = new RegExp(rule.promptPattern, 'i');
  const prompt = request.messages.findLast(({ role }) => role === 'user');
  return request.messages.some(
    (message) => (message === prompt || message.role === 'system') && pattern.test(message.text),
  );
}

/** Matches any of the keywords, in any case, but not inside a longer word: "hi" is not in "this". */
export function keywordPattern(keywords: readonly string[]): RegExp {
  // Scripts that put no spaces between words have no word edges to respect.
  const wordCharacter = '[\\p{Cased_Letter}\\p{N}]';
  const edge = `(?:(?<!${wordCharacter})|(?!${wordCharacter}))`;
  const literals = keywords.map((keyword) => keyword.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&'));
  return new RegExp(`${edge}(?:${literals.join('|')})${edge}`, 'iu');
}
