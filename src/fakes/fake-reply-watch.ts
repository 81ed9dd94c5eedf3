import type { Milestone, ReplyWatch, WatchOptions, WatchStatus } from '../core/ports/instruments.ts';
import { normalizeText, TAIL_LENGTH } from '../core/text/normalize-text.ts';
import type { FakeApp, FakeChat } from './fake-chat.ts';
import type { FakeExchange } from './fake-conversation.ts';

/** Follows the fake's next reply. Its frames are worked out once it has ended. */
export function watchFakeReply(
  chat: FakeChat,
  { clock, life, defects }: FakeApp,
  options: WatchOptions,
): ReplyWatch {
  const [startMs, index] = [clock.now(), chat.shown.length];
  const exchange = (): FakeExchange | undefined => chat.shown[index];
  let wake = (): void => {};
  chat.onChange = () => wake();

  const statusAt = (milestone: Milestone): WatchStatus => {
    const { arrivals = [], isBusy = false, question = '', stoppedAtMs, rendering } = exchange() ?? {};
    const drawn = defects.includes('renders-nothing') ? [] : arrivals;
    const letters = normalizeText(drawn.map(({ content }) => content).join(''));
    const tail = letters.slice(-TAIL_LENGTH) || undefined;
    const hasEnding =
      letters.length >= options.minLength && new RegExp(options.endingPattern).test(tail ?? '');
    const done = !isBusy && (hasEnding || stoppedAtMs !== undefined);
    const overflowPx = (): number => -(chat.thread.placesOf([question])[question]?.topPx ?? 0);
    const hasCome =
      milestone !== 'done' &&
      ('letters' in milestone ? letters.length >= milestone.letters : overflowPx() > milestone.overflowPx);
    // However slow it is, it is at work until the reply has ended.
    const changedAtMs = rendering?.span.endMs ?? (isBusy ? clock.now() : startMs);
    const wasBusy = exchange() !== undefined;
    return {
      reached: done || hasCome,
      submitted: true,
      done,
      busy: isBusy,
      wasBusy,
      hasEnding,
      tail,
      stillMs: clock.now() - changedAtMs,
    };
  };

  const cancel = async (): Promise<void> => {
    chat.onChange = undefined;
  };
  return {
    async until(milestone, withinMs) {
      const woken = new AbortController();
      wake = () => {
        const isDue =
          life.signal.aborted ||
          (!(milestone === 'done' && exchange()?.isBusy) && statusAt(milestone).reached);
        if (isDue) woken.abort('reached');
      };
      wake();
      await clock.sleepUntil(clock.now() + withinMs, woken.signal).catch(() => {});
      life.signal.throwIfAborted();
      return statusAt(milestone);
    },
    note: async () => {},
    cancel,
    async finish() {
      await cancel();
      const { rendering } = exchange() ?? {};
      if (!rendering) throw new Error('The reply has not ended.');
      const { span, frames, events } = rendering;
      const measured = frames.map((frame) =>
        options.measuresLength ? frame : { ...frame, length: undefined },
      );
      return { span, idleAtMs: span.endMs, frames: measured, events };
    },
  };
}
