import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { CHECK_FORMAT_VERSION, type CheckEvent, type CheckResults } from '../../core/check/check-results.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { build, machine, settings, versionUpTo } from './shared-shapes.ts';

export const CHECK_RESULTS_FILE = 'check-results.json';

const text = z.string();
const formatVersion = versionUpTo(CHECK_FORMAT_VERSION);

const caseOutcome = z.object({
  name: text.optional(),
  status: z.enum(['pass', 'fail', 'skipped', 'error']),
  message: text.optional(),
  steps: z.array(text),
  parts: z.array(text).optional(),
  amounts: z.record(text, z.number()).optional(),
  isNoisy: z.boolean().optional(),
  worse: text.optional(),
  expected: text.optional(),
  shown: text.optional(),
  // The report takes the file in.
  screenshot: text.regex(/^\w+\/[^/\\]+\.png$/, "expected a PNG file in the run's folder").optional(),
  log: text.optional(),
  durationMs: z.number(),
});
const cases = z.array(caseOutcome);

const plan = z.object({
  timestamp: text,
  machine,
  build,
  settings,
  seed: z.int(),
  checks: z.array(z.object({ id: text, title: text })),
  known: z.array(text),
  baseline: text.optional(),
  command: text,
});

const event = <Kind extends CheckEvent['kind'], Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) =>
  z.object({ kind: z.literal(kind), atMs: z.number(), ...shape });

export const checkEventSchema: z.ZodType<CheckEvent> = z.discriminatedUnion('kind', [
  event('check-started', { formatVersion, plan }),
  event('checked', { id: text, cases, baselineCases: cases.optional() }),
  event('died', { outcome: caseOutcome, ids: z.array(text) }),
  event('check-ended', {
    interrupted: z.boolean(),
    failure: z.object({ cause: text, hint: text.optional(), log: text.optional() }).optional(),
  }),
]);

const resultsSchema = z.object({
  formatVersion,
  checks: z
    .array(
      z.object({
        id: text,
        title: text,
        status: z.enum(['pass', 'fail', 'known', 'skipped']),
        message: text,
        evidence: z.object({ cases, command: text }),
      }),
      'expected a list; only the results of "chatrig check" are a baseline for it',
    )
    .min(1, 'that run checked nothing, so it is no baseline'),
  seed: z.int(),
});

/** Reads a `check-results.json`, or the one in a run's folder. */
export function readCheckResults(given: string): Promise<Pick<CheckResults, 'checks' | 'seed'>> {
  const isFolder = existsSync(given) && statSync(given).isDirectory();
  return readJsonc(isFolder ? join(given, CHECK_RESULTS_FILE) : given, resultsSchema);
}
