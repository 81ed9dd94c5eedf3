import { z } from 'zod';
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
import { type Census, GROWTH_KINDS, type HolderGrowth } from '../ports/memory.ts';

export const leakMode = z.union(
  [
    /** Work, start a new chat, measure. With no `count`, as often as a verdict needs. */
    z.object({ unit: z.literal('cycle'), count: z.int().min(1).optional() }),
    /** Send a message and measure, all in one conversation. */
    z.object({ unit: z.literal('message'), count: z.int().min(1) }),
  ],
  { error: "expected a leak check's mode; the results of bench are no baseline for leak" },
);

/** `thresholdMB` is for each heap: over all cycles, or for one message. */
const method = z.object({ mode: leakMode, thresholdMB: z.number() });

export const leakPlan = method.extend({
  timestamp: text,
  machine,
  build,
  settings,
  ignore: texts,
  /** Name what grows even if it is no leak. */
  heapSnapshots: z.boolean(),
  scenarios: texts,
  /** Those that are played with their long replies cut short. */
  abridged: texts,
  /** With one, only what grows more than there is a leak. `file` is where its results were stored. */
  baseline: z.object({ build, settings, file: text.optional() }).optional(),
});

const named = { id: text, label: text };
const someBytes = z.number().optional();
const census: z.ZodType<Census> = z.object({
  heaps: z.record(text, z.object({ bytes: z.number(), callbacks: z.number().optional() })),
  nodes: z.number(),
  detachedNodes: z.number(),
  blankElements: z.number(),
  listeners: z.number(),
  looseListeners: z.number(),
  processes: z
    .array(z.object({ ...named, role: text, heapBytes: someBytes, outsideBytes: someBytes }))
    .optional(),
  storage: z.array(z.object({ ...named, bytes: z.number(), quotaBytes: someBytes })).optional(),
  unwatched: texts.optional(),
});

const tally = z.object({ name: text, count: z.number(), bytes: z.number() });
const growth: z.ZodType<HolderGrowth> = tally.extend({
  heap: text,
  kind: z.enum(GROWTH_KINDS),
  owner: z.enum(['app', 'browser', 'engine', 'harness']),
  detachedNodes: z.number(),
  listeners: z.number(),
  callbacks: z.number(),
  classes: z.array(tally),
  path: texts,
  source: text.optional(),
  isSourceGuessed: z.boolean().optional(),
  events: texts.optional(),
  listener: z.object({ event: text, target: text, handler: text }).optional(),
});

export const baselineSlope = z.object({
  id: text,
  values: z.array(z.number()).min(2),
  perStep: z.number(),
  heldPerStep: z.number(),
});

/**
 * - `measured`: the start, at step 0, and each cycle or message after it.
 * - `new-chat`: once the one conversation has been cleared.
 * - `repeated`: more rounds for resident memory, which a snapshot would disturb.
 * - `confirming`: from the first snapshots to the second.
 * - `rested`: after a wait for pending timers.
 */
const phase = z.enum(['measured', 'new-chat', 'repeated', 'confirming', 'rested']);
/** `step` counts the cycles or messages since the phase began. */
const sample = z.object({ phase, step: z.int().min(0), census });

/** Its `files` are snapshots, relative to the run's folder. */
export const leakFact = runFacts('leak', leakPlan, [
  /** `method` replaces the plan's. */
  fact('launched', { resetReloads: z.boolean(), method: method.optional() }),
  /** Measuring starts afresh. With `only`, a cycle is that one scenario. */
  fact('warmed-up', { messagesInStep: z.number(), only: text.optional() }),
  fact('doing', { activity: text }),
  fact('playing', { scenario: text }),
  fact('skipped', { scenario: text, reason: text }),
  fact('census', sample.shape),
  /** What grew over `steps` cycles or messages. */
  fact('growth', { steps: z.int().min(1), growth: z.array(growth), files: texts }),
  /** What the same check found in the baseline, with the names of its suspects. */
  fact('baseline', { slopes: z.array(baselineSlope), suspects: texts, files: texts }),
  fact('failed', failure.shape),
  fact('ended', { how: z.enum(['finished', 'interrupted', 'aborted']) }),
]);

export type LeakFact = TypeOf<typeof leakFact>;
export type LeakEvent = Timed<LeakFact>;
export type LeakPlan = TypeOf<typeof leakPlan>;
export type LeakMode = TypeOf<typeof leakMode>;
export type LeakMethod = TypeOf<typeof method>;
export type LeakSample = TypeOf<typeof sample>;
export type Phase = TypeOf<typeof phase>;
export type BaselineSlope = TypeOf<typeof baselineSlope>;
