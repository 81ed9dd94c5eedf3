import { z } from 'zod';
import { DIALECT_NAMES } from '../../core/scenario/chat-request.ts';
import { type KeywordReply, sideRequestSchema } from '../../core/scenario/reply-rules.ts';

const keywordReply = z
  .strictObject({
    keywords: z.array(z.string().min(1)).min(1),
    reply: z.string().min(1).optional(),
    scenario: z.string().optional(),
  })
  .refine((rule) => (rule.reply === undefined) !== (rule.scenario === undefined), {
    error: 'give either reply or scenario',
  }) as z.ZodType<KeywordReply, KeywordReply>;

/** The config's `mock` section. Its keys are options of `MockServerLlm`. */
export const mockSchema = z.strictObject({
  dialect: z.enum(DIALECT_NAMES).optional().describe('The protocol that Copilot is told to speak.'),
  sideRequests: z.array(sideRequestSchema).optional().describe('Requests that the app makes for itself.'),
  keywordReplies: z.array(keywordReply).optional().describe('Replies to prompts with no scenario tag.'),
  allowedOrigins: z
    .array(z.string())
    .optional()
    .describe('Origins of pages that may call the mock, besides loopback pages and webviews.'),
});
