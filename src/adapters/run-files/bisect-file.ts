import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { BISECT_FORMAT_VERSION } from '../../core/bisect/bisect-results.ts';
import { ChatrigError } from '../../core/errors.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { versionUpTo } from './shared-shapes.ts';

export const BISECT_RESULTS_FILE = 'bisect-results.json';
/** It has a folder for each comparison. */
export const BISECT_STEPS_FOLDER = 'bisect-steps';

const commit = z.object({ hash: z.string().regex(/^[\da-f]{40,64}$/), subject: z.string() });
const startSchema = z.object({
  formatVersion: versionUpTo(BISECT_FORMAT_VERSION),
  timestamp: z.string(),
  good: commit,
  bad: commit,
  setUp: z.string().optional(),
  invocation: z.object({ cwd: z.string(), request: z.looseObject({}), fromCode: z.array(z.string()) }),
});

/** How a bisection began, given its folder or its results. */
export async function readBisectStart(
  path: string,
): Promise<{ folder: string } & z.output<typeof startSchema>> {
  const folder = basename(path) === BISECT_RESULTS_FILE ? dirname(path) : path;
  const file = join(folder, BISECT_RESULTS_FILE);
  if (existsSync(file)) return { folder, ...(await readJsonc(file, startSchema)) };
  throw new ChatrigError('input', `There is no ${BISECT_RESULTS_FILE} in ${folder}.`, {
    hint: 'Give the folder that `chatrig bisect` wrote.',
  });
}
