import { z } from 'zod';
import { ChatrigError } from './errors.ts';
import type { Given } from './given.ts';
import type { Settings } from './ports/build.ts';
import type { Json } from './scenario/scenario.ts';

/** Of event logs, results and histories. */
export const FORMAT_VERSION = 1;
export const formatVersion = z
  .int()
  .min(1)
  .max(FORMAT_VERSION, 'a newer chatrig wrote this file; update chatrig to read it');

export type TypeOf<Schema extends z.ZodType> = Given<z.output<Schema>>;

/** A fact with its time is an event, which is one line of `events.jsonl`. */
export type Timed<Fact> = Fact & { readonly atMs: number };

export function fact<Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) {
  return z.object({ type: z.literal(type), ...shape });
}

/** The facts of one kind of run. Every log opens with its plan, and may have warnings. */
export function runFacts<Kind extends string, Plan extends z.ZodType, const Own extends z.ZodObject[]>(
  kind: Kind,
  plan: Plan,
  own: Own,
) {
  const started = fact(`${kind}-started`, { formatVersion, plan });
  return z.discriminatedUnion('type', [started, fact('warning', { message: z.string() }), ...own]);
}

export function openingOf<Kind extends string, Plan>(
  kind: Kind,
  plan: Plan,
  warnings: readonly string[] = [],
) {
  const started = { type: `${kind}-started`, formatVersion: FORMAT_VERSION, plan } as const;
  return [started, ...warnings.map((message) => ({ type: 'warning', message }) as const)];
}

type PlanIn<Event> = Event extends { readonly plan: infer Plan } ? Plan : never;

/** The events of one run, which are all that its results depend on. */
export class EventLog<Event extends { readonly type: string }> {
  plan: PlanIn<Event>;
  events: Event[] = [];

  constructor(events: readonly Event[]) {
    const [first] = events;
    if (!first || !('formatVersion' in first && 'plan' in first))
      throw new ChatrigError('input', 'The event log does not open with the start of a run.');
    this.plan = first.plan as PlanIn<Event>;
    for (const event of events) this.add(event);
  }

  add(event: Event): void {
    this.events.push(event);
  }

  all<Type extends Event['type']>(type: Type): Extract<Event, { type: Type }>[] {
    return this.events.filter((event): event is Extract<Event, { type: Type }> => event.type === type);
  }

  get warnings(): string[] {
    return this.events.flatMap((event) =>
      event.type === 'warning' && 'message' in event ? `${event.message}` : [],
    );
  }
}

// What the facts of several kinds of run have.

export const text = z.string();
export const texts = z.array(text);
export const json = z.json() as z.ZodType<Json, Json>;
export const settings = z.record(text, json) as z.ZodType<Settings, Settings>;

export const build = z.object({
  label: text,
  product: text,
  mode: z.enum(['dev', 'production', 'release']),
  fingerprint: text,
  released: z.boolean(),
});

export const machine = z.object({
  platform: text,
  /** The processor, the number of cores and the like, to tell machines apart. Absent in upstream's files. */
  description: text.optional(),
});

export const failure = z.object({
  cause: text,
  hint: text.optional(),
  log: text.optional(),
  screenshot: text.optional(),
});
