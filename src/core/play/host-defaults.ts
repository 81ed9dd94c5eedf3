// What stands in for the parts that a small host lacks.
import type { Host } from '../ports/host-driver.ts';
import type { Milestone, ReplyWatch, TextFrame, WatchOptions, WatchStatus } from '../ports/instruments.ts';
import type { Memory } from '../ports/memory.ts';
import { normalizeText, TAIL_LENGTH } from '../text/normalize-text.ts';
import type { LiveChat } from './live-chat.ts';

const NO_DOM = { nodes: 0, detachedNodes: 0, blankElements: 0, listeners: 0, looseListeners: 0 };

export function instrumentsOf(live: LiveChat): LiveChat['instruments'] {
  return {
    reply: (options) => watchByPolling(live, options),
    transcript: async () => ({ finish: async () => ({ views: [(await live.view()).reply] }) }),
    ...live.host.instruments,
  };
}

export function memoryOf({ memory }: Host): Memory {
  const own = memory ?? { usedBytes: async () => 0, heaps: [] };
  const all: Memory = {
    heaps: own.heaps ?? ['renderer'],
    usedBytes: (heap) => own.usedBytes(heap),
    collectGarbage: async () => own.collectGarbage?.(),
    residentBytes: async () => own.residentBytes?.() ?? 0,
    saveSnapshot: async (heap, path) => own.saveSnapshot?.(heap, path),
    watchGrowth: async (...args) =>
      own.watchGrowth?.(...args) ?? { finish: async () => ({ files: [], growth: [] }) },
    async takeCensus() {
      if (own.takeCensus) return own.takeCensus();
      await all.collectGarbage();
      const heaps = { renderer: { bytes: await own.usedBytes('renderer') } };
      return { ...NO_DOM, heaps, unwatched: ['nodes and listeners, which this host does not count'] };
    },
  };
  return all;
}

/** Its times are as exact as the polls are frequent. */
async function watchByPolling(
  live: LiveChat,
  { endingPattern, minLength }: WatchOptions,
): Promise<ReplyWatch> {
  const { progress } = live;
  const earlier = await live.view();
  const frames: TextFrame[] = [];
  const sameFor = progress.stopwatch();
  const startMs = progress.clock.now();
  let [wasBusy, isStopped, endMs] = [false, false, startMs];
  const look = async (milestone: Milestone): Promise<WatchStatus> => {
    const { reply, replies, busy } = await live.view();
    endMs = progress.clock.now();
    const letters = normalizeText(reply);
    const isNew = frames.length > 0 || replies !== earlier.replies;
    if (isNew && reply !== '' && letters.length !== frames.at(-1)?.length)
      frames.push({ atMs: endMs, tail: letters.slice(-TAIL_LENGTH), length: letters.length });
    wasBusy ||= busy;
    const { tail, length = 0 } = frames.at(-1) ?? {};
    const hasEnding = length >= minLength && new RegExp(endingPattern).test(tail ?? '');
    const done = !busy && (hasEnding || isStopped);
    const reached =
      done || (typeof milestone === 'object' && 'letters' in milestone && length >= milestone.letters);
    return {
      reached,
      submitted: true,
      done,
      busy,
      wasBusy,
      hasEnding,
      tail,
      stillMs: sameFor(`${busy} ${length}`),
    };
  };
  return {
    async until(milestone, withinMs) {
      const isReached = (status: WatchStatus): WatchStatus | false => status.reached && status;
      return (await progress.until(withinMs, () => look(milestone).then(isReached))) ?? look(milestone);
    },
    async note(action) {
      isStopped ||= action === 'stop';
    },
    finish: async () => ({ span: { startMs, endMs }, idleAtMs: wasBusy ? endMs : undefined, frames }),
    cancel: async () => {},
  };
}
