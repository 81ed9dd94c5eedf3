import { z } from 'zod';
import { attempt, messageOf } from '../errors.ts';
import { type Json, QUIRKS, type Scenario, THINKING_FORMS, type Turn } from './scenario.ts';

const ONE_DAY_MS = 86_400_000;

const afterLetters = z
  .int()
  .min(1)
  .optional()
  .describe('It waits until this many letters and digits of the reply are on screen.');

const actionsSchema = z
  .array(
    z.discriminatedUnion('kind', [
      z.strictObject({ kind: z.literal('type'), afterLetters, text: z.string().min(1).optional() }),
      z.strictObject({ kind: z.literal('scroll-up'), afterLetters, px: z.int().min(1).optional() }),
      z.strictObject({ kind: z.literal('stop'), afterLetters }),
    ]),
  )
  .refine((actions) => actions.slice(0, -1).every(({ kind }) => kind !== 'stop'), {
    error: '"stop" ends the reply, so it must be the last action',
  });

export const patternSchema = z
  .string()
  .min(1)
  .superRefine((pattern, context) => {
    try {
      new RegExp(pattern);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
    }
  });

const durationMs = z.number().min(0).max(ONE_DAY_MS);
const chunks = z.array(
  z.strictObject({
    content: z.string(),
    delayMs: durationMs.default(0).describe('The gap before this chunk.'),
  }),
);
const afterChunks = z.int().min(0);
/** This many requests in a row get the fault, then one is spared. By default none is spared. */
const times = z.int().min(1).optional();

/** Something that goes wrong while a turn is served. `afterChunks` counts argument fragments too. */
export const fault = z
  .discriminatedUnion('kind', [
    z.strictObject({
      kind: z.literal('http-error'),
      status: z.int().min(400).max(599),
      message: z.string().optional(),
      times,
    }),
    z.strictObject({ kind: z.literal('rate-limit'), retryAfterSeconds: z.int().min(0), times }),
    z.strictObject({ kind: z.enum(['disconnect', 'malformed-event']), afterChunks, times }),
    z.strictObject({ kind: z.literal('error-event'), afterChunks, message: z.string().optional(), times }),
    z.strictObject({ kind: z.literal('stall'), afterChunks, durationMs: durationMs.optional(), times }),
    z.strictObject({ kind: z.literal('split-utf8'), times }),
  ])
  .optional();

const ending = z
  .enum(['length', 'refusal'])
  .optional()
  .describe('The model says that the text was cut off at the length limit, or that it is a refusal.');
const packets = z
  .enum(['joined-end', 'split'])
  .optional()
  .describe('The last chunk and the end of the stream go in one packet, or every event is cut between two.');

const thinkingAs = z
  .enum(THINKING_FORMS)
  .optional()
  .describe('The field of chat completions that holds the thinking, or <think> tags in the text.');
const quirks = z.array(z.enum(QUIRKS)).optional().describe('What the stream holds beside the reply.');
const anyReply = { fault, packets, thinkingAs, quirks };

const toolCall = z
  .strictObject({
    toolNamePattern: z
      .preprocess((given: string | RegExp) => (given instanceof RegExp ? given.source : given), patternSchema)
      .describe('A regular expression for one of the tools that the client offers.'),
    arguments: z.record(z.string(), z.json() as z.ZodType<Json>).default({}),
    resultPattern: patternSchema
      .optional()
      .describe("A regular expression that the tool's result must match."),
    /** The JSON of `arguments`, cut and timed as a recording had it. By default it is cut evenly. */
    argumentChunks: chunks.optional(),
  })
  .refine(chunksSpellArguments, {
    path: ['argumentChunks'],
    error: 'these do not join to the JSON of "arguments"; change both, or remove the chunks',
  });

const textCall = z
  .strictObject({
    content: z.string().min(1),
    resultPattern: patternSchema
      .optional()
      .describe('A regular expression that what the agent sends back must match.'),
  })
  .optional()
  .describe('A tool call that is written in the text, after the chunks. The UI need not show it.');

export const turnSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('content'), chunks, textCall, ending, ...anyReply }),
  z.strictObject({ kind: z.literal('thinking'), thinkingChunks: chunks, chunks, ending, ...anyReply }),
  z.strictObject({
    kind: z.literal('tool-calls'),
    /** Thinking and text that come before the calls. */
    thinkingChunks: chunks.optional(),
    chunks: chunks.optional(),
    toolCalls: z.array(toolCall).min(1),
    ...anyReply,
  }),
  // What the harness types. The opening message carries the scenario's tag, and needs no turn.
  z.strictObject({ kind: z.literal('user'), message: z.string().regex(/\S/, 'a follow-up cannot be blank') }),
]);

export const scenarioFields = z
  .strictObject({
    id: z
      .string()
      .trim()
      .regex(/^[^\]\n]{1,200}$/, 'an id has 1 to 200 characters, on one line, and no "]"'),
    description: z.string().optional(),
    turns: z
      .array(turnSchema)
      .min(1)
      .superRefine((turns, context) => {
        for (const index of turns.keys()) {
          const message = misplacement(turns, index);
          if (message) context.addIssue({ code: 'custom', path: [index], message });
        }
      }),
    actions: actionsSchema.optional().describe('What the user does while the last reply streams, in order.'),
    interaction: z
      .enum(['type', 'scroll-up', 'stop'])
      .optional()
      .describe('Short for one action of this kind.'),
    unmeasuredMessages: z
      .int()
      .min(0)
      .optional()
      .describe('How many opening messages are played but not measured.'),
    chat: z
      .discriminatedUnion('kind', [
        /** `messages` counts the user's and the model's. */
        z.strictObject({ kind: z.enum(['long', 'reopened']), messages: z.int().min(2).max(10_000) }),
        z.strictObject({ kind: z.literal('second') }),
      ])
      .optional()
      .describe(
        'The chat that it is played in: a long one, one opened again, or one beside another that streams.',
      ),
  })
  .refine(({ actions, interaction }) => !(actions && interaction), {
    error: '"interaction" is short for one action; give it in "actions" with the others',
    path: ['interaction'],
  })
  .refine(
    ({ turns, unmeasuredMessages = 0 }) =>
      unmeasuredMessages <= turns.slice(1).filter(({ kind }) => kind === 'user').length,
    {
      path: ['unmeasuredMessages'],
      error: 'this leaves no message to measure',
    },
  );

export const scenarioSchema: z.ZodType<Scenario> = scenarioFields;

/** `$schema` is for editors, and is dropped so that it does not count as a change of the scenario. */
const inFile = scenarioFields
  .safeExtend({ $schema: z.string().optional() })
  .transform(({ $schema: _, ...rest }): Scenario => rest);

export const scenarioFileSchema = z.union([inFile, z.array(inFile).min(1, 'the list has no scenario')]);

function misplacement(turns: readonly Turn[], index: number): string | undefined {
  const turn = turns[index];
  if (turn?.kind === 'content' && turn.textCall && (turns[index + 1]?.kind ?? 'user') === 'user')
    return 'a turn with a textCall needs a turn of the model after it, which gets the result';
  if (turn?.kind !== 'user') return undefined;
  if (index === turns.length - 1) return 'a user turn needs a turn after it that answers it';
  const before = turns[index - 1]?.kind;
  if (before === 'user' || before === 'tool-calls')
    return `a user turn cannot follow a ${before} turn; put a reply between them`;
  return undefined;
}

function chunksSpellArguments(call: { arguments: object; argumentChunks?: { content: string }[] }): boolean {
  if (!call.argumentChunks) return true;
  const json = call.argumentChunks.map(({ content }) => content).join('');
  return attempt(() => JSON.stringify(JSON.parse(json))) === JSON.stringify(call.arguments);
}
