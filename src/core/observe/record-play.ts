import type { FinishedPlay, Instrument, PlannedPlay, Recording, Unavailable } from '../ports/instruments.ts';
import type { Instrumented } from './observation.ts';
import { ALONE, type Slot } from './slots.ts';

type Name = keyof Instrumented;

/**
 * When each instrument runs.
 * - `outer`: while another build may be playing. The first to start is the last to finish.
 * - `timed`: while this play has the machine to itself, until the app has come to rest.
 * - `after`: once every build has played, as it makes the app work.
 */
const PHASES = {
  heaps: 'outer',
  profile: 'outer',
  trace: 'outer',
  errors: 'outer',
  cpu: 'timed',
  wire: 'timed',
  load: 'timed',
  counts: 'after',
  transcript: 'after',
} as const satisfies Record<Name, string>;

export const NOT_RECORDED: Unavailable = { unavailable: 'this host does not record it' };

export type Recorded = { readonly [Each in Name]: Instrumented[Each] | Unavailable };

export interface PlayToRecord extends PlannedPlay {
  readonly slot?: Slot;
  /** Called before the slot begins. */
  getReady?(): Promise<void>;
  play(): Promise<FinishedPlay>;
  /** Called before the slot ends. */
  settle?(): Promise<void>;
}

/** Plays with these instruments on, and gives their data. */
export async function recordPlay(
  instruments: { readonly [Each in Name]?: Instrument<Instrumented[Each]> },
  { slot = ALONE, getReady, play, settle, ...planned }: PlayToRecord,
): Promise<Recorded> {
  const inPhase = (phase: string): Name[] =>
    (Object.keys(PHASES) as Name[]).filter((name) => PHASES[name] === phase);
  const recordings = new Map<Name, Recording<unknown> | undefined>();
  const recorded: Partial<Record<Name, unknown>> = {};
  try {
    for (const name of inPhase('outer')) recordings.set(name, await instruments[name]?.(planned));
    await getReady?.();
    await slot.begin();
    for (const name of [...inPhase('timed'), ...inPhase('after')])
      recordings.set(name, await instruments[name]?.(planned));
    const finished = await play();
    for (const recording of recordings.values()) await recording?.notePlayed?.();
    // The next build's play must not feel the last of this one's work. A failure shows in the instruments.
    const ended = Promise.resolve(slot.isShared && settle?.().catch(() => {})).then(slot.end);
    const finish = async (names: readonly Name[]): Promise<void> => {
      for (const name of names)
        recorded[name] = (await recordings.get(name)?.finish(finished)) ?? NOT_RECORDED;
    };
    await finish(inPhase('timed'));
    await ended;
    await finish([...inPhase('after'), ...inPhase('outer').reverse()]);
    return recorded as Recorded;
  } finally {
    for (const recording of recordings.values()) await recording?.release?.();
  }
}
