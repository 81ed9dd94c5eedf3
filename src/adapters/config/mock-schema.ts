import { z } from 'zod';
import { DIALECT_NAMES } from '../../core/scenario/chat-request.ts';
import {
  type KeywordReply,
  replyWrappingSchema,
  sideRequestSchema,
} from '../../core/scenario/reply-rules.ts';
import type { Json } from '../../core/scenario/scenario.ts';

const keywordReply = z
  .strictObject({
    keywords: z.array(z.string().min(1)).min(1),
    reply: z.string().min(1).optional(),
    scenario: z.string().optional(),
  })
  .refine((rule) => (rule.reply === undefined) !== (rule.scenario === undefined), {
    error: 'give either reply or scenario',
  }) as z.ZodType<KeywordReply, KeywordReply>;

const routes = z.record(
  z
    .string()
    .regex(
      /^(?:[A-Z]+ )?\/[^\s?]*$/,
      'a route is a path with no query, such as "/credits" or "GET /users/*"',
    ),
  z.strictObject({
    status: z.int().min(200).max(599).optional(),
    body: (z.json() as z.ZodType<Json, Json>)
      .optional()
      .describe('A string is sent as it is, anything else as JSON.'),
  }),
);

/** The config's `mock` section. Its keys are options of `MockServerLlm`. */
export const mockSchema = z.strictObject({
  dialect: z
    .enum(DIALECT_NAMES)
    .optional()
    .describe(
      'The protocol that Copilot is told to speak: chat-completions, the default, responses or messages.',
    ),
  sideRequests: z.array(sideRequestSchema).optional().describe('Requests that the app makes for itself.'),
  keywordReplies: z
    .array(keywordReply)
    .optional()
    .describe(
      'For prompts with no scenario tag. Each has "keywords", which match whole words, and a "reply" or a "scenario". The first match wins.',
    ),
  wrapReply: replyWrappingSchema
    .optional()
    .describe('Text before and after each reply, for an agent that shows it only through a finishing tool.'),
  models: z
    .array(z.string().min(1))
    .min(1)
    .optional()
    .describe('The models that it lists. Any other can be asked too.'),
  routes: routes
    .optional()
    .describe('A fixed status and body for other routes, such as "GET /credits". * stands for any text.'),
  endGapMs: z
    .number()
    .min(0)
    .max(5_000)
    .optional()
    .describe("The least silence between a reply's last chunk and the end of its stream; 100 ms by default."),
  allowedOrigins: z
    .array(z.string())
    .optional()
    .describe('Origins of pages that may call the mock, besides loopback pages and webviews.'),
});
