import { z } from 'zod';
import { fileOfRun, moment } from '../conversation/timeline.ts';
import {
  build,
  fact,
  failure,
  machine,
  runFacts,
  settings,
  type Timed,
  type TypeOf,
  text,
  texts,
} from '../events.ts';

/** What a `Problem` has besides its sentence. */
export const problemDetails = {
  parts: texts.optional(),
  amounts: z.record(text, z.number()).optional(),
  isNoisy: z.boolean().optional(),
  expected: text.optional(),
  shown: text.optional(),
  request: text.optional(),
  near: text.optional(),
};

/** One play of a check. */
export const caseOutcome = z.object({
  /** Absent for a check with one case. */
  name: text.optional(),
  /** `error`: the host crashed, hung or could not be worked, so nothing was judged. */
  status: z.enum(['pass', 'fail', 'skipped', 'error']),
  /** The problem, the reason for the skip, or the cause of the error. */
  message: text.optional(),
  steps: texts,
  ...problemDetails,
  /** A sentence on how it exceeds the same problem in the baseline. */
  worse: text.optional(),
  /** The shared rules that it broke. */
  rules: texts.optional(),
  /** Its first problem is a rule's, and this other check is about it. */
  belongsTo: text.optional(),
  /** Its only problem is one in which good products differ. */
  isAdvice: z.boolean().optional(),
  screenshot: fileOfRun('png').optional(),
  timeline: z.array(moment).optional(),
  trace: fileOfRun('zip').optional(),
  log: text.optional(),
  durationMs: z.number(),
});
const cases = z.array(caseOutcome);

/** Its steps are those since the launch, and `ids` the checks that the launch had played. */
const death = z.object({ outcome: caseOutcome, ids: texts });

const plan = z.object({
  timestamp: text,
  machine,
  build,
  settings,
  seed: z.int(),
  checks: z.array(z.object({ id: text, title: text })),
  /** Those that the config marks as known to fail. */
  known: texts,
  /** The label of the baseline's build or file. */
  baseline: text.optional(),
  /** The command that repeats the run, to which `--check ID` is added. Empty if none can. */
  command: text,
});

export const checkFact = runFacts('check', plan, [
  /** Only a check that failed or was skipped has `baselineCases`, where a case may stand several times. */
  fact('checked', { id: text, cases, baselineCases: cases.optional() }),
  fact('died', death.shape),
  fact('check-ended', { interrupted: z.boolean(), failure: failure.optional() }),
]);

export type CheckFact = TypeOf<typeof checkFact>;
export type CheckEvent = Timed<CheckFact>;
export type CheckPlan = TypeOf<typeof plan>;
export type CaseOutcome = TypeOf<typeof caseOutcome>;
export type Death = TypeOf<typeof death>;
