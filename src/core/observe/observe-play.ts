import type { LiveChat } from '../play/live-chat.ts';
import { type PlayedPrompt, playLeadIn, playMeasured } from '../play/play-scenario.ts';
import { promptsOf } from '../play/script.ts';
import { checkBackground, reusesThread } from '../play/starting-chat.ts';
import type { Instrument, Unavailable } from '../ports/instruments.ts';
import type { Memory } from '../ports/memory.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { actionsOf, includesAction } from '../scenario/user-actions.ts';
import { renderingsWithMathsOf } from '../text/renderings.ts';
import { followText } from '../text/text-progress.ts';
import { NOT_APPLICABLE } from './not-applicable.ts';
import {
  type HeapSizes,
  type Instrumented,
  isUnavailable,
  type Observation,
  type ObservedReply,
} from './observation.ts';
import { NOT_RECORDED, recordPlay } from './record-play.ts';
import type { Slot } from './slots.ts';

const NOT_COLLECTED: Unavailable = {
  unavailable: 'its collections are slow, so they were left out to fit the budget; --whole takes them',
};

export interface PlayOptions {
  /** How many plays of this scenario came just before, in this launch. */
  readonly inRow?: number;
  readonly slot?: Slot;
  /** False leaves out the forced collections, and with them the sizes of the heaps. */
  readonly collects?: boolean;
  /** Counts the calls too, which distorts every time. */
  readonly counts?: boolean;
}

/** Plays a scenario once, with every instrument on. Rejects if the play does not count. */
export async function observePlay(
  live: LiveChat,
  scenario: Scenario,
  { inRow = 0, slot, collects = true, counts }: PlayOptions = {},
): Promise<Observation> {
  const isBuilt = reusesThread(scenario, inRow);
  if (!isBuilt) await live.reset();
  const start = await playLeadIn(live, scenario, isBuilt, slot?.begin);
  const actions = actionsOf(scenario);
  let played: PlayedPrompt[] = [];
  const instruments = {
    ...live.instruments,
    profile: undefined,
    counts: counts ? live.instruments.counts : undefined,
    heaps: heapsInstrument(live.memory, collects),
  };
  const { heaps, profile, ...recorded } = await recordPlay(instruments, {
    slot,
    types: includesAction(actions, 'type'),
    async getReady() {
      live.mock.take();
      const first = promptsOf(scenario)[scenario.unmeasuredMessages ?? 0];
      if (first && slot?.isShared) await live.prepare(first.message);
    },
    async play() {
      played = await playMeasured(live, scenario);
      checkBackground(start);
      const replyLength = includesAction(actions, 'stop') ? 0 : (played.at(-1)?.prompt.expected.length ?? 0);
      return { spans: played.map(({ reply }) => reply.span), replyLength };
    },
    settle: async () => live.host.settle?.(),
  });
  const events = played.flatMap(({ reply }) => reply.events ?? []);
  return {
    ...recorded,
    counts: counts ? recorded.counts : { unavailable: NOT_APPLICABLE.counts },
    ...(isUnavailable(heaps) ? { heap: heaps, extensionHostHeap: heaps } : heaps),
    replies: played.map(follow),
    exchanges: [...played.flatMap(({ ledger }) => ledger), ...live.mock.take()],
    reopening: start.reopening ?? { unavailable: NOT_APPLICABLE.reopening },
    events: events.length === played.length ? events : NOT_RECORDED,
  };
}

function follow(played: PlayedPrompt): ObservedReply {
  const { chunks, reply, prompt } = played;
  const texts = chunks.filter(({ channel }) => channel === 'text');
  const renderings = renderingsWithMathsOf(texts.map(({ content }) => content).join(''));
  const progress = followText(texts, renderings, reply.frames, prompt.expected.endingPattern);
  return { ...played, renderings, progress };
}

function heapsInstrument(memory: Memory, collects: boolean): Instrument<Instrumented['heaps']> {
  return async () => {
    const moments: number[][] = [];
    const read = async (isCollected: boolean): Promise<void> => {
      if (isCollected) await memory.collectGarbage();
      moments.push(await Promise.all(memory.heaps.map((heap) => memory.usedBytes(heap))));
    };
    const sizesOf = (heap: Memory['heaps'][number]): HeapSizes | Unavailable | undefined => {
      const [beforeBytes, afterBytes = 0, collectedBytes = 0] = moments.map(
        (all) => all[memory.heaps.indexOf(heap)],
      );
      if (beforeBytes === undefined) return undefined;
      return collects ? { beforeBytes, afterBytes, collectedBytes } : NOT_COLLECTED;
    };
    await read(collects);
    return {
      notePlayed: () => read(false),
      async finish() {
        await read(collects);
        return {
          // A chat in a webview with its own heap is rendered there.
          heap: sizesOf('webview') ?? sizesOf('renderer') ?? NOT_RECORDED,
          extensionHostHeap: sizesOf('extensionHost') ?? { unavailable: 'this host has no extension host' },
        };
      },
    };
  };
}
