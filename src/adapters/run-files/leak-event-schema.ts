import { z } from 'zod';
import { type LeakEvent, PHASES } from '../../core/leak/events.ts';
import { GROWTH_KINDS } from '../../core/ports/memory.ts';
import { build, formatVersion, machine, settings } from './shared-shapes.ts';

const texts = z.array(z.string());
const heap = z.string();
const named = { id: z.string(), label: z.string() };
const tally = { name: z.string(), count: z.number(), bytes: z.number() };

const plan = z.looseObject({
  timestamp: z.string(),
  machine,
  build,
  settings,
  mode: z.object({ unit: z.enum(['cycle', 'message']), count: z.int().min(1).optional() }),
  thresholdMB: z.number(),
  ignore: texts,
  heapSnapshots: z.boolean(),
  scenarios: texts,
  abridged: texts,
  baseline: z.object({ build, settings, file: z.string().optional() }).optional(),
});

const census = z.object({
  heaps: z.record(heap, z.object({ bytes: z.number(), callbacks: z.number().optional() })),
  nodes: z.number(),
  detachedNodes: z.number(),
  blankElements: z.number(),
  listeners: z.number(),
  looseListeners: z.number(),
  processes: z
    .array(
      z.object({
        ...named,
        role: z.string(),
        heapBytes: z.number().optional(),
        outsideBytes: z.number().optional(),
      }),
    )
    .optional(),
  storage: z.array(z.object({ ...named, bytes: z.number(), quotaBytes: z.number().optional() })).optional(),
  unwatched: texts.optional(),
});

const growth = z.object({
  ...tally,
  heap,
  kind: z.enum(GROWTH_KINDS),
  owner: z.enum(['app', 'browser', 'engine', 'harness']),
  detachedNodes: z.number(),
  listeners: z.number(),
  callbacks: z.number(),
  classes: z.array(z.object(tally)),
  path: texts,
  source: z.string().optional(),
  isSourceGuessed: z.boolean().optional(),
  events: texts.optional(),
  listener: z.object({ event: z.string(), target: z.string(), handler: z.string() }).optional(),
});

const baselineSlope = z.object({
  id: z.string(),
  values: z.array(z.number()).min(2),
  perStep: z.number(),
  heldPerStep: z.number(),
});

const event = <Type extends LeakEvent['type'], Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.looseObject({ type: z.literal(type), atMs: z.number(), ...shape });

export const leakEventSchema = z.discriminatedUnion('type', [
  event('leak-started', { formatVersion, plan }),
  event('launched', {
    resetReloads: z.boolean(),
    method: plan.pick({ mode: true, thresholdMB: true }).optional(),
  }),
  event('warmed-up', { messagesInStep: z.number(), only: z.string().optional() }),
  event('doing', { activity: z.string() }),
  event('playing', { scenario: z.string() }),
  event('skipped', { scenario: z.string(), reason: z.string() }),
  event('census', { phase: z.enum(PHASES), step: z.int().min(0), census }),
  event('growth', { steps: z.int().min(1), growth: z.array(growth), files: texts }),
  event('baseline', { slopes: z.array(baselineSlope), suspects: texts, files: texts }),
  event('failed', { cause: z.string() }),
  event('ended', { how: z.enum(['finished', 'interrupted', 'aborted']) }),
]) as unknown as z.ZodType<LeakEvent>;
