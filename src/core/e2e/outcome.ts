import { z } from 'zod';
import { EventLog, fact, runFacts, type Timed, type TypeOf, text, texts } from '../events.ts';

/** `failed`: the UI or the plan is at fault. `error`: the host could not be tested. */
const status = z.enum(['passed', 'failed', 'error']);
const VERDICTS = { passed: 'pass', failed: 'broken', error: 'failed' } as const;

const step = z.object({
  description: text,
  status: z.enum([...status.options, 'skipped']),
  durationMs: z.number(),
  /** Where its commands came from, when generating. */
  origin: z.enum(['grammar', 'model', 'plan']).optional(),
});

const evidence = z.union([z.object({ kind: text, path: text }), z.object({ kind: text, missing: text })]);

const problem = z.object({
  message: text,
  hint: text.optional(),
  /** What the dialogs that were open said. */
  dialogs: texts.optional(),
  /** The last lines that a failing host wrote. */
  log: text.optional(),
  evidence: z.array(evidence).optional(),
});

const outcome = z.object({
  name: text,
  title: text,
  status,
  durationMs: z.number(),
  steps: z.array(step),
  warnings: texts,
  problem: problem.optional(),
});

export const e2eFact = runFacts('e2e', z.object({ scenarios: texts }), [
  fact('scenario-started', { name: text, title: text }),
  fact('step-ended', { index: z.int(), step }),
  fact('plan-saved', { path: text }),
  fact('scenario-ended', { outcome }),
]);

export type E2eFact = TypeOf<typeof e2eFact>;
export type E2eEvent = Timed<E2eFact>;
export type E2eStatus = TypeOf<typeof status>;
export type StepOutcome = TypeOf<typeof step>;
export type E2eProblem = TypeOf<typeof problem>;
export type ScenarioOutcome = TypeOf<typeof outcome>;

export interface E2eResults {
  /** `passed` only if every scenario ran and passed. `error` also stands for an interruption. */
  readonly status: E2eStatus;
  /** The status, in the words of `check`. */
  readonly verdict: (typeof VERDICTS)[E2eStatus];
  readonly scenarios: readonly ScenarioOutcome[];
  /** The run was stopped, and the scenarios are those that ended before. */
  readonly interrupted: boolean;
}

export function e2eResultsOf(events: readonly E2eEvent[]): E2eResults {
  const log = new EventLog(events);
  const scenarios = log.all('scenario-ended').map((event) => event.outcome);
  const interrupted = scenarios.length < log.plan.scenarios.length;
  const has = (wanted: E2eStatus): boolean => scenarios.some((each) => each.status === wanted);
  const status = has('failed') ? 'failed' : has('error') || interrupted ? 'error' : 'passed';
  return { status, verdict: VERDICTS[status], scenarios, interrupted };
}
