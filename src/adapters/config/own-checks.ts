import { basename } from 'node:path';
import { z } from 'zod';
import type { Check } from '../../core/check/check.ts';
import { problemDetails } from '../../core/check/events.ts';
import { PlayEnded } from '../../core/conversation/problem.ts';
import { ChatrigError, isHostFailure, messageOf } from '../../core/errors.ts';
import { replayCheck } from '../../core/explore/replay-check.ts';
import { replay } from '../../core/explore/sequence.ts';
import { checkValue } from './check-value.ts';
import { readJsonc } from './read-jsonc.ts';
import { readText } from './read-text.ts';
import { loadUserModule, placeIn } from './user-module.ts';

const method = z.custom((value) => typeof value === 'function', 'expected a function');

const checkSchema = z.looseObject({
  id: z.string().regex(/^[a-z\d][\w.-]*$/i, 'expected letters, digits and hyphens, as in "shows-sources"'),
  title: z.string().min(1),
  cases: z
    .record(z.string(), z.unknown())
    .refine((cases) => Object.keys(cases).length > 0, 'give at least one, or leave it out')
    .optional(),
  isAdvice: z.boolean().optional(),
  pixelRatio: method.optional(),
  play: method,
  judge: method,
});

const judgementSchema = z.union([
  z.undefined(),
  z.strictObject({ skip: z.string().min(1) }),
  z.strictObject({ problem: z.string().min(1), ...problemDetails }),
]);

/** Takes a replay file, whose name is the check's id, or the default export of a module: a check, or a list of them. */
export async function loadCheckFile(path: string): Promise<Check[]> {
  if (/\.jsonc?$/i.test(path)) {
    const id = basename(path)
      .replace(/(?:\.replay)?\.jsonc?$/i, '')
      .replace(/[^\w.-]+/g, '-');
    return [replayCheck(id, await readJsonc(path, replay))];
  }
  const source = await readText(path);
  if (!/\.[cm]?[jt]s$/i.test(path))
    throw new ChatrigError('input', `${path} is not a module of checks.`, {
      hint: 'Its name must end in .js, .mjs, .cjs, .ts, .mts or .cts, or for a replay file in .json.',
    });
  const values = await loadUserModule(path, source, (exports) => {
    const { default: given = Array.isArray(exports) || 'play' in Object(exports) ? exports : [] } =
      Object(exports);
    return [given].flat() as unknown[];
  });
  if (values.length > 0) return values.map((value) => ownCheck(value, path));
  throw new ChatrigError('input', `${path} has no check as its default export.`, {
    hint: 'Export one or a list: export default defineCheck({ id, title, play, judge });',
  });
}

/** A user's check. A mistake in it is told as one, and never taken for a pass or for a fault of the chat. */
export function ownCheck(value: unknown, path?: string): Check {
  const named = typeof Object(value).id === 'string' ? `check "${Object(value).id}"` : 'a check';
  checkValue(value, checkSchema, () => (path ? `${path}: ${named}` : named));
  const check = value as Check;
  const blame = (cause: unknown): never => {
    if (cause instanceof PlayEnded || isHostFailure(cause)) throw cause;
    const where = path ? `${placeIn(path, cause)}: ` : '';
    throw new ChatrigError('input', `${where}${named}: ${messageOf(cause)}`, {
      hint: 'Mend the check. Its judge returns nothing for a pass, { problem, expected, shown } or { skip }, as text.',
      cause,
    });
  };
  const checked = <Value>(call: () => unknown, schema: z.ZodType<Value>, name: string): Value => {
    try {
      return checkValue(call(), schema, () => `what its ${name} returned`);
    } catch (error) {
      return blame(error);
    }
  };
  return {
    id: check.id,
    title: check.title,
    isAdvice: check.isAdvice,
    cases: check.cases,
    pixelRatio:
      check.pixelRatio &&
      ((given) => checked(() => check.pixelRatio?.(given), z.number().positive(), 'pixelRatio')),
    play: (user, given) => (async () => check.play(user, given))().catch(blame),
    judge: (seen) => checked(() => check.judge(seen), judgementSchema, 'judge'),
  };
}
