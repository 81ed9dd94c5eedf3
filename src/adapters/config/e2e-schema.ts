import { z } from 'zod';

const text = z.string().min(1);
const KINDS = 'copilot-cli, command or openai.';
const MODEL = "The model's name.";
const timeoutSeconds = z
  .number()
  .positive()
  .optional()
  .describe('How long an answer may take; 120 by default.');

export const compilerSchema = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('copilot-cli').describe(KINDS),
    model: text.optional().describe(MODEL),
    timeoutSeconds,
  }),
  z.strictObject({
    kind: z.literal('command').describe(KINDS),
    command: z
      .tuple(
        [text],
        z.string(),
        'expected the program and its arguments as an array, such as ["llm", "-m", "NAME"]',
      )
      .describe('The program and its arguments. It reads the prompt from its standard input.'),
    timeoutSeconds,
  }),
  z.strictObject({
    kind: z.literal('openai').describe(KINDS),
    url: z.url({ protocol: /^https?$/ }).describe('The base URL, to which /chat/completions is added.'),
    model: text.describe(MODEL),
    apiKeyEnv: text.optional().describe('The variable that holds the key. Without it, none is sent.'),
    timeoutSeconds,
  }),
]);

export type CompilerConfig = z.output<typeof compilerSchema>;
