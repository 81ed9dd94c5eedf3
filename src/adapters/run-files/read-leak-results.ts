import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { StoredLeakCheck } from '../../core/leak/baseline-findings.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { build, formatVersion, settings } from './shared-shapes.ts';

const texts = z.array(z.string());

const schema = z.looseObject({
  formatVersion,
  verdict: z
    .string()
    .refine(
      (verdict) => verdict === 'pass' || verdict === 'leak',
      'a baseline must be a run of "chatrig leak" that finished',
    ),
  build,
  settings,
  mode: z.union(
    [z.object({ unit: z.literal('cycle') }), z.object({ unit: z.literal('message'), count: z.int().min(1) })],
    { error: "expected a leak check's mode; the results of bench are no baseline for leak" },
  ),
  resetReloads: z.boolean().optional(),
  scenarios: texts,
  abridged: texts,
  skipped: z.array(z.object({ scenario: z.string(), reason: z.string() })),
  only: z.string().optional(),
  slopes: z
    .array(
      z.object({
        id: z.string(),
        values: z.array(z.number()).min(2),
        perStep: z.number(),
        heldPerStep: z.number().optional(),
      }),
    )
    .min(1)
    .refine(
      (slopes) => slopes.every(({ heldPerStep }) => heldPerStep !== undefined),
      'this check did not watch workers, servers or other memory; check the baseline again, or use --baseline-build',
    ),
  suspects: z.array(z.object({ name: z.string() })),
});

/** Reads a `leak-results.json`, or the one in a run's folder. */
export function readLeakResults(given: string): Promise<StoredLeakCheck> {
  const isFolder = existsSync(given) && statSync(given).isDirectory();
  return readJsonc(isFolder ? join(given, 'leak-results.json') : given, schema);
}
