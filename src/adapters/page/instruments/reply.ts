import { ChatrigError } from '../../../core/errors.ts';
import type { ReplyWatch, ShownReply, Span, WatchOptions } from '../../../core/ports/instruments.ts';
import type { ChatPage } from '../chat-actions.ts';
import { ask, pageTimesOn } from '../reader-client.ts';
import { noticeOn } from '../surfaces/find-selectors.ts';

/** Has the reader follow the next reply. No observer stays behind in the page. */
export async function watchReply(
  { surface, progress }: ChatPage,
  options: WatchOptions,
): Promise<ReplyWatch> {
  const guard = <Result>(work: () => Promise<Result>, extraMs = 0): Promise<Result> =>
    progress.guard('showing the reply', work, progress.timeoutMs + extraMs);
  const frame = await guard(() => surface.frame());
  const onClock = await guard(() => pageTimesOn(progress.clock, frame));
  await guard(() => ask(frame, 'startWatch', surface.selectors, options));
  return {
    until: (milestone, withinMs) => guard(() => ask(frame, 'until', milestone, withinMs), withinMs),
    note: (action) => guard(() => ask(frame, action === 'stop' ? 'expectStop' : 'anchorView')),
    cancel: () => guard(async () => void (await ask(frame, 'endWatch'))),
    explain: () =>
      guard(async () => {
        const notice = await noticeOn(frame.page());
        const hints = [
          notice && `The page shows: "${notice}"`,
          await surface.explainMissingReply?.(options.endingPattern),
        ];
        return hints.filter(Boolean).join('\n') || undefined;
      }),
    finish: () =>
      guard(async () => {
        const seen = await ask(frame, 'endWatch');
        if (!seen) throw new ChatrigError('host', 'The page was replaced during the reply.');
        await surface.checkReply?.();
        if (seen.endingIsVisible || seen.events.stopping) return shifted(seen, onClock);
        throw new ChatrigError('host', "The reply's last words are in the page, but hidden.");
      }),
  };
}

function shifted(
  { span, idleAtMs, frames, events }: Required<ShownReply>,
  onClock: (pageMs: number) => number,
): ShownReply {
  const spanOf = ({ startMs, endMs }: Span): Span => ({ startMs: onClock(startMs), endMs: onClock(endMs) });
  return {
    span: spanOf(span),
    idleAtMs: idleAtMs === undefined ? undefined : onClock(idleAtMs),
    frames: frames.map((frame) => ({ ...frame, atMs: onClock(frame.atMs) })),
    events: {
      ...events,
      marks: events.marks.map((mark) => ({ ...mark, atMs: onClock(mark.atMs) })),
      longTasks: events.longTasks.map(spanOf),
      longFrames: events.longFrames?.map(spanOf),
      stopping: events.stopping && spanOf(events.stopping),
    },
  };
}
