import type { LiveHost } from '../play/live-host.ts';
import { type PlayedPrompt, playLeadIn, playMeasured } from '../play/play-scenario.ts';
import { checkBackground, reusesThread } from '../play/starting-chat.ts';
import type { Memory, Recording } from '../ports/host-driver.ts';
import type { FinishedPlay, InstrumentData, Instruments, Tape, Unavailable } from '../ports/instruments.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { actionsOf, includesAction } from '../scenario/user-actions.ts';
import { renderingsWithMathsOf } from '../text/renderings.ts';
import { followText } from '../text/text-progress.ts';
import { NOT_APPLICABLE } from './not-applicable.ts';
import type { HeapSizes, Observation, ObservedReply } from './observation.ts';

const IN_ORDER = ['cpu', 'wire', 'errors', 'load', 'transcript'] as const satisfies (keyof InstrumentData)[];
const NOT_RECORDED: Unavailable = { unavailable: 'this host does not record it' };

type Recorded = Pick<Observation, keyof InstrumentData>;
type HeapBytes = ReadonlyMap<string, number>;

/**
 * Plays a scenario once, with every instrument on. Rejects if the play does not count.
 * `inRow` is how many plays of it have just gone before on this host.
 */
export async function observePlay(live: LiveHost, scenario: Scenario, inRow = 0): Promise<Observation> {
  const { chat, meter, memory, instruments = {} } = live.host;
  const isBuilt = reusesThread(scenario, inRow);
  if (!isBuilt) await chat.reset();
  const start = await playLeadIn(live, scenario, isBuilt);
  await memory.collectGarbage();
  const before = await readHeaps(memory);

  const recording = await meter.record({ keystrokes: includesAction(actionsOf(scenario), 'type') });
  const [{ played, after }, recorded] = await withInstruments(instruments, async () => {
    live.takeLedger();
    const prompts = await playMeasured(live, scenario);
    checkBackground(start);
    const isStopped = includesAction(actionsOf(scenario), 'stop');
    const replyLength = isStopped ? 0 : (prompts.at(-1)?.prompt.replyLength ?? 0);
    return { played: prompts, after: await readHeaps(memory), replyLength };
  }).catch(async (error: unknown) => {
    // The play's failure is the cause worth reporting, even if the host is also past ending its trace.
    await recording.finish([]).catch(() => undefined);
    throw error;
  });
  const exchanges = [...played.flatMap(({ ledger }) => ledger), ...live.takeLedger()];
  const traced = await endRecording(recording, played);

  await memory.collectGarbage();
  const moments = [before, after, await readHeaps(memory)];
  const events = played.flatMap(({ reply }) => reply.events ?? []);
  return {
    ...recorded,
    ...traced,
    replies: played.map(follow),
    exchanges,
    reopening: start.reopening ?? { unavailable: NOT_APPLICABLE.reopening },
    events: events.length === played.length ? events : NOT_RECORDED,
    // A chat in a webview with its own heap is rendered there.
    heap: sizesOf(before.has('webview') ? 'webview' : 'renderer', moments) ?? NOT_RECORDED,
    extensionHostHeap: sizesOf('extensionHost', moments) ?? {
      unavailable: 'this host has no extension host',
    },
  };
}

/** Runs `play` with these instruments on, and gives its result and their data. */
export async function withInstruments<Play extends FinishedPlay>(
  instruments: Instruments,
  play: () => Promise<Play>,
): Promise<[Play, Recorded]> {
  const tapes = new Map<string, Tape<unknown> | undefined>();
  try {
    for (const name of IN_ORDER) tapes.set(name, await instruments[name]?.());
    const finished = await play();
    const recorded: Record<string, unknown> = {};
    for (const [name, tape] of tapes) {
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
