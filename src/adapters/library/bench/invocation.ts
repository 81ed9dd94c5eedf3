import { z } from 'zod';
import type { BenchPlan } from '../../../core/bench/events.ts';
import { ChatrigError } from '../../../core/errors.ts';
import type { Json } from '../../../core/scenario/scenario.ts';
import { checkValue } from '../../config/check-value.ts';
import { lacksSecrets, unmasked } from '../../system/secrets.ts';
import { flagOf, requestOfFlags } from '../flag-names.ts';
import { idOf, type Project } from '../project.ts';
import { type BenchRequest, benchSchema } from '../requests.ts';

const flag = z.boolean().optional();
const displaySchema = z.object({ ci: flag, failOnInconclusive: flag, verbose: flag });
/** The flags that say how a verdict is shown, and not how it is reached. */
export type Display = z.output<typeof displaySchema>;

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
  given: BenchRequest,
  { config, cwd }: Project<unknown>,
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

/** A stored request with its secrets back, which `given` must have. */
export function withSecrets<Request extends object>(stored: Request, given: object): Request {
  const request = unmasked(stored, given);
  for (const [key, value] of Object.entries(request)) {
    if (!lacksSecrets(value)) continue;
    const names =
      typeof value === 'string' ? [] : Object.keys(value).filter((name) => lacksSecrets(value[name]));
    throw new ChatrigError(
      'usage',
      `Cannot resume: "${[key, ...names.slice(0, 1)].join('.')}" holds a secret, which was not stored.`,
      {
        hint: `Give it again, with the same value: ${flagOf(key)} ${names.map((name) => `${name}=VALUE`).join(` ${flagOf(key)} `) || 'VALUE'}`,
      },
    );
  }
  return request;
}

/** Where and how a run was started. A comparison of files says neither. */
export function invocationOf({ invocation = {} }: BenchPlan) {
  const where = (): string => 'The request in the event log';
  const { flags, request, display, ...rest } = checkValue(invocation, invocationSchema, where);
  const stored = request ?? { config: true, ...requestOfFlags(flags, benchSchema) };
  return {
    ...rest,
    request: { ...stored, out: undefined, runs: undefined, maxRuns: undefined } as BenchRequest,
    display: display ?? displaySchema.parse(flags),
  };
}
