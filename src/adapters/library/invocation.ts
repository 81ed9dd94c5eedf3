import { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import type { Json } from '../../core/scenario/scenario.ts';
import { checkValue } from '../config/check-value.ts';
import { flagOf, type OptionTable, type RequestOf, requestOfFlags } from '../config/option.ts';
import { BENCH, type PROJECT } from '../config/options.ts';
import { lacksSecrets, unmasked } from '../system/secrets.ts';
import type { Display } from './frontend.ts';
import { idOf, type Project } from './project.ts';

type Request = RequestOf<typeof BENCH>;

const flag = z.boolean().optional();
const displaySchema = z.object({ ci: flag, failOnInconclusive: flag, verbose: flag });

const invocationSchema = z.object({
  cwd: z.string().default('.'),
  request: z.looseObject({}).optional(),
  /** Keys that were given as objects, and must be given again. */
  fromCode: z.array(z.string()).default([]),
  display: displaySchema.optional(),
  /** What chatrig 0.1 stored in place of `request` and `display`. */
  flags: displaySchema.loose().default({}),
});

/**
 * What a run stores to be resumed. A run's folder gets uploaded, so it holds no config and no build's
 * options, whose variables may be secrets. The config is read again from its path.
 */
export function invocationFor(
  given: Request,
  { config, cwd }: Project<typeof PROJECT>,
  display?: Display,
): Json {
  const { llm, clock, sinks, signal, onStatus, out, runs, maxRuns, budget, scenarios, ...rest } = given;
  const fromCode: string[] = (['build', 'baselineBuild', 'llm'] as const).filter(
    (key) => typeof given[key] === 'object',
  );
  if (scenarios?.some((each) => typeof each !== 'string')) fromCode.push('scenarios');
  const plain = Object.fromEntries(Object.entries(rest).filter(([key]) => !fromCode.includes(key)));
  const request = { ...plain, scenarios: scenarios?.map(idOf), config: config.path ?? given.config };
  return JSON.parse(JSON.stringify({ cwd, request, fromCode, display })) as Json;
}

/** Where and how a run was started. A comparison of files says neither. */
export function invocationOf({ invocation = {} }: { readonly invocation?: Json }) {
  const { flags, request, display, ...rest } = checkValue(invocation, invocationSchema, () => STORED_REQUEST);
  const { out, runs, maxRuns, ...stored } = request ?? { config: true, ...requestOfFlags(BENCH, flags) };
  return { ...rest, request: stored as Request, display: display ?? displaySchema.parse(flags) };
}

export const STORED_REQUEST = 'The stored request';

/** A stored request with its secrets back. `given` must have those, and what came from code. `name` is its function. */
export function restored(
  { request: stored, fromCode }: ReturnType<typeof invocationOf>,
  given: object,
  name: string,
): Request {
  const request = unmasked(stored, given);
  for (const [key, value] of Object.entries(request).filter(([, each]) => lacksSecrets(each))) {
    const names =
      typeof value === 'string' ? [] : Object.keys(value).filter((each) => lacksSecrets(Object(value)[each]));
    const flag = flagOf((BENCH as OptionTable)[key]) ?? key;
    throw cannotResume(
      `"${[key, ...names.slice(0, 1)].join('.')}" holds a secret, which was not stored`,
      `Give it again, with the same value: ${flag} ${names.map((each) => `${each}=VALUE`).join(` ${flag} `) || 'VALUE'}`,
    );
  }
  const lacking = fromCode.find((key) => Reflect.get(given, key) === undefined);
  if (lacking)
    throw cannotResume(`the run got "${lacking}" from code, which is not stored`, `Give it to ${name}().`);
  return request;
}

export function cannotResume(reason: string, hint: string): ChatrigError {
  return new ChatrigError('usage', `Cannot resume: ${reason}.`, { hint });
}
