import { z } from 'zod';
import type { BenchEvent } from '../../core/bench/events.ts';
import { build, formatVersion, machine, settings, toolChoice } from './shared-shapes.ts';

const side = z.enum(['baseline', 'test']);
const scenario = z.string();
const sampling = z.union([z.object({ runs: z.int().min(0) }), z.object({ maxRuns: z.int().min(1) })]);
const size = z.int().min(1).optional();
const budgetMs = z.number().positive().optional();
const subject = z.looseObject({ build, settings });
const pairs = z.array(z.tuple([z.number(), z.number()]));
const change = z.looseObject({ addedMs: z.number(), baselineMs: z.number(), testMs: z.number() });

const plan = z.looseObject({
  timestamp: z.string(),
  machine,
  test: subject,
  baseline: subject.extend({ live: z.boolean() }).optional(),
  scenarios: z.array(z.looseObject({ id: scenario, size })),
  shard: z.object({ index: z.int().min(1), count: z.int().min(1), wholeRun: z.array(scenario) }).optional(),
  sampling,
  isPooled: z.boolean().optional(),
  budgetMs,
  rule: z.looseObject({
    threshold: z.number(),
    metricThresholds: z.record(z.string(), z.union([z.number(), z.object({ absolute: z.number() })])),
    limits: z.record(z.string(), z.record(z.string(), z.number())).optional(),
  }),
  cold: z.boolean(),
  cpuThrottle: z.number(),
  endGapMs: z.number().optional(),
  seed: z.number(),
});

const event = <Type extends BenchEvent['type'], Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.looseObject({ type: z.literal(type), atMs: z.number(), ...shape });

/** Checks what verdicts and reports compute with, and keeps every other key as it is. */
export const benchEventSchema = z.discriminatedUnion('type', [
  event('bench-started', { formatVersion, plan }),
  event('resumed', { sampling: sampling.optional(), budgetMs, scenarios: z.array(scenario) }),
  event('launching', { launch: z.int(), sides: z.array(side) }),
  event('launch-failed', { side, cause: z.string() }),
  event('browser', { side, version: z.string() }),
  event('scouted', { scenario, size, suspicion: z.string().optional() }),
  event('playing', { scenario }),
  event('sample', {
    scenario,
    side,
    launch: z.int(),
    pair: z.int().optional(),
    readings: z.record(z.string(), z.union([z.number(), z.object({ unavailable: z.string() })])),
    evidence: z.record(z.string(), z.string()).optional(),
    wallMs: z.number().optional(),
    timeline: z
      .looseObject({
        durationMs: z.number(),
        sent: pairs,
        shown: pairs,
        longTasks: pairs,
        longestStall: pairs.element,
        arrivalsPerUpdate: z.number(),
      })
      .optional(),
  }),
  event('sample-failed', { scenario, side, cause: z.string() }),
  event('tools-chosen', { scenario, tools: toolChoice }),
  event('skipped', { scenario, reason: z.string() }),
  event('unscripted', { side, reason: z.string() }),
  event('diagnostics', { scenario, side, files: z.array(z.string()) }),
  event('blame', {
    scenario,
    functions: z.array(change.extend({ function: z.string(), source: z.string() })),
    packages: z.array(change),
    browserAddedMs: z.number(),
  }),
  event('warning', { message: z.string() }),
  event('ended', { how: z.enum(['finished', 'out-of-time', 'interrupted', 'aborted']) }),
]) as unknown as z.ZodType<BenchEvent>;
