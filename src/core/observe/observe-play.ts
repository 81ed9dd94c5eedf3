import type { LiveHost } from '../play/live-host.ts';
import { type PlayedPrompt, playLeadIn, playMeasured } from '../play/play-scenario.ts';
import { promptsOf } from '../play/script.ts';
import { checkBackground, reusesThread } from '../play/starting-chat.ts';
import type { Memory, Recording } from '../ports/host-driver.ts';
import type { FinishedPlay, InstrumentData, Instruments, Tape, Unavailable } from '../ports/instruments.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { actionsOf, includesAction } from '../scenario/user-actions.ts';
import { renderingsWithMathsOf } from '../text/renderings.ts';
import { followText } from '../text/text-progress.ts';
import { NOT_APPLICABLE } from './not-applicable.ts';
import type { HeapSizes, Observation, ObservedReply } from './observation.ts';
import { ALONE, type Turn } from './turns.ts';

const IN_ORDER = ['cpu', 'wire', 'errors', 'load', 'transcript'] as const satisfies (keyof InstrumentData)[];
const NOT_RECORDED: Unavailable = { unavailable: 'this host does not record it' };
const NOT_COLLECTED: Unavailable = {
  unavailable: 'its collections are slow, so they were left out to fit the budget; --whole takes them',
};

type Recorded = Pick<Observation, keyof InstrumentData>;
type HeapBytes = ReadonlyMap<string, number>;

export interface PlayOptions {
  /** How many plays of the scenario have just gone before on this host. */
  readonly inRow?: number;
  readonly turn?: Turn;
  /** False leaves out the forced collections, and with them the sizes of the heaps. */
  readonly collects?: boolean;
}

/** Plays a scenario once, with every instrument on. Rejects if the play does not count. */
export async function observePlay(
  live: LiveHost,
  scenario: Scenario,
  { inRow = 0, turn = ALONE, collects = true }: PlayOptions = {},
): Promise<Observation> {
  const { chat, meter, memory, instruments = {} } = live.host;
  const isBuilt = reusesThread(scenario, inRow);
  if (!isBuilt) await chat.reset();
  const start = await playLeadIn(live, scenario, isBuilt, turn.begin);
  if (collects) await memory.collectGarbage();
  const before = await readHeaps(memory);

  const recording = await meter.record({ keystrokes: includesAction(actionsOf(scenario), 'type') });
  const getReady = async (): Promise<void> => {
    live.takeLedger();
    const first = promptsOf(scenario)[scenario.unmeasuredMessages ?? 0];
    if (first && turn.isShared) await chat.prepare?.(first.message);
    await turn.begin();
  };
  const play = async () => {
    const prompts = await playMeasured(live, scenario);
    checkBackground(start);
    const isStopped = includesAction(actionsOf(scenario), 'stop');
    const replyLength = isStopped ? 0 : (prompts.at(-1)?.prompt.replyLength ?? 0);
    const after = await readHeaps(memory);
    // The next one's play must not feel the last of this one's work. A failure shows in the instruments.
    const settled = turn.isShared ? chat.settle?.().catch(() => {}) : undefined;
    return { played: prompts, after, replyLength, cleared: Promise.resolve(settled).then(turn.end) };
  };
  const [{ played, after }, recorded] = await withInstruments(instruments, play, getReady).catch(
    async (error: unknown) => {
      // The play's failure is the cause worth reporting, even if the host is also past ending its trace.
      await recording.finish([]).catch(() => undefined);
      throw error;
    },
  );
  const exchanges = [...played.flatMap(({ ledger }) => ledger), ...live.takeLedger()];
  const traced = await endRecording(recording, played);

  if (collects) await memory.collectGarbage();
  const moments = [before, after, await readHeaps(memory)];
  const sizes = (heap: string): HeapSizes | Unavailable | undefined =>
    collects || !before.has(heap) ? sizesOf(heap, moments) : NOT_COLLECTED;
  const events = played.flatMap(({ reply }) => reply.events ?? []);
  return {
    ...recorded,
    ...traced,
    replies: played.map(follow),
    exchanges,
    reopening: start.reopening ?? { unavailable: NOT_APPLICABLE.reopening },
    events: events.length === played.length ? events : NOT_RECORDED,
    // A chat in a webview with its own heap is rendered there.
    heap: sizes(before.has('webview') ? 'webview' : 'renderer') ?? NOT_RECORDED,
    extensionHostHeap: sizes('extensionHost') ?? { unavailable: 'this host has no extension host' },
  };
}

/**
 * Runs `play` with these instruments on, and gives its result and their data. Only errors are recorded
 * from before it `getsReady`. Reading the transcript makes the app work, so that waits until it is `cleared`.
 */
export async function withInstruments<Play extends FinishedPlay & { cleared?: Promise<void> }>(
  instruments: Instruments,
  play: () => Promise<Play>,
  getsReady?: () => Promise<void>,
): Promise<[Play, Recorded]> {
  const tapes = new Map<string, Tape<unknown> | undefined>();
  try {
    tapes.set('errors', await instruments.errors?.());
    await getsReady?.();
    for (const name of IN_ORDER) if (!tapes.has(name)) tapes.set(name, await instruments[name]?.());
    const finished = await play();
    const recorded: Record<string, unknown> = {};
    for (const name of IN_ORDER) {
      const tape = tapes.get(name);
      if (name === 'transcript') await finished.cleared;
      recorded[name] = tape ? await tape.finish({ replyLength: finished.replyLength }) : NOT_RECORDED;
    }
    return [finished, recorded as Recorded];
  } finally {
    for (const tape of tapes.values()) await tape?.release?.();
  }
}

async function endRecording(
  recording: Recording,
  played: readonly PlayedPrompt[],
): Promise<Pick<Observation, 'trace' | 'hostReadings'>> {
  const spans = played.map(({ reply }) => reply.span);
  const ofReplies = played.map(({ reply }) => reply.readings);
  return recording.finishAsTrace
    ? { trace: await recording.finishAsTrace(spans), hostReadings: ofReplies }
    : { trace: NOT_RECORDED, hostReadings: [...ofReplies, await recording.finish(spans)] };
}

function follow(played: PlayedPrompt): ObservedReply {
  const { chunks, reply, prompt } = played;
  const texts = chunks.filter(({ channel }) => channel === 'text');
  const renderings = renderingsWithMathsOf(texts.map(({ content }) => content).join(''));
  const progress = followText(texts, renderings, reply.frames, prompt.expected.endingPattern);
  return { ...played, renderings, progress };
}

async function readHeaps(memory: Memory): Promise<HeapBytes> {
  return new Map(
    await Promise.all(memory.heaps.map(async (heap) => [heap, await memory.usedBytes(heap)] as const)),
  );
}

function sizesOf(heap: string, moments: readonly HeapBytes[]): HeapSizes | undefined {
  const [beforeBytes, afterBytes = 0, collectedBytes = 0] = moments.map((heaps) => heaps.get(heap));
  return beforeBytes === undefined ? undefined : { beforeBytes, afterBytes, collectedBytes };
}
