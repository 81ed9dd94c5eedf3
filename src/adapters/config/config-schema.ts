import { z } from 'zod';
import { appSchema } from './app-schema.ts';
import { flagOf, type Option } from './option.ts';
import { BENCH, CHECK, GENERATE, LEAK } from './options.ts';

/** The keys that options have in one section of the config, or with no name at its top. */
function keysIn(section?: string): object {
  const options = [BENCH, CHECK, LEAK, GENERATE].flatMap((table): Option[] => Object.values(table));
  const keys = options.flatMap((option) => {
    const [key, within] = option.config?.split('.').reverse() ?? [];
    const { schema, inConfig = schema, about = option.flag && `As ${flagOf(option)}.` } = option;
    if (key === undefined || within !== section) return [];
    return [[key, about ? inConfig.optional().describe(about) : inConfig.optional()]];
  });
  return Object.fromEntries(keys);
}

const section = (name: string) => z.strictObject({ ...keysIn(name) });

/** Its type has only the keys that are no option. The others are read through their option. */
export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  ...keysIn(),
  ...appSchema.shape,
  checks: z
    .record(z.string(), z.enum(['on', 'off', 'known']))
    .optional()
    .describe(
      'By id: off is not run, known is shown and does not fail the run, and on makes advice a failure.',
    ),
  tools: z
    .array(z.string().min(1))
    .optional()
    .describe("The app's tools that built-in scenarios may call. By default, those that plainly only read."),
  e2e: section('e2e').optional(),
  perfRegression: section('perfRegression').optional(),
  memLeaks: section('memLeaks')
    .refine(
      (keys) => !('iterations' in keys && 'messages' in keys),
      '"iterations" and "messages" are two ways to run the check; keep one',
    )
    .optional(),
});
