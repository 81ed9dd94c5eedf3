import { z } from 'zod';
import type { TypeOf } from '../events.ts';
import type { ObservedReply } from '../observe/observation.ts';
import type { Span } from '../ports/instruments.ts';
import { longestStall, type ProgressPoint } from '../text/text-progress.ts';

/** Milliseconds since the submit, and the letters and digits of the reply by then. */
const point = z.tuple([z.number(), z.number()]);
/** Its start and its end, in the same milliseconds. */
const span = point;

/** How one reply went, thinned out to a size that does not grow with the reply. */
export const timeline = z.object({
  durationMs: z.number(),
  sent: z.array(point),
  shown: z.array(point),
  longTasks: z.array(span),
  longestStall: span,
  /** Frames in which text arrived, for each frame that showed more of it. Over 1 when the UI merges chunks. */
  arrivalsPerUpdate: z.number(),
});
export type Timeline = TypeOf<typeof timeline>;
export type TimelinePoint = TypeOf<typeof point>;

const FRAME_MS = 1000 / 60;
const MAX_POINTS = 60;
const MAX_LONG_TASKS = 60;

/** Of the reply that took longest. */
export function timelineOf(replies: readonly ObservedReply[]): Timeline {
  const lengthOf = ({ startMs, endMs }: Span): number => endMs - startMs;
  const { reply, progress } = replies.reduce((longest, each) =>
    lengthOf(each.reply.span) > lengthOf(longest.reply.span) ? each : longest,
  );
  const since = (atMs: number): number => Math.round(atMs - reply.span.startMs);
  const points = (steps: readonly ProgressPoint[]): TimelinePoint[] =>
    thinned(steps, lengthOf(reply.span) / MAX_POINTS).map(({ atMs, length }) => [since(atMs), length]);
  const stall = longestStall(progress);
  return {
    durationMs: since(reply.span.endMs),
    sent: points(progress.sent),
    shown: points(progress.shown),
    longTasks: (reply.events?.longTasks ?? [])
      .toSorted((one, other) => lengthOf(other) - lengthOf(one))
      .slice(0, MAX_LONG_TASKS)
      .map(({ startMs, endMs }) => [since(startMs), since(endMs)]),
    longestStall: [since(stall.startMs), since(stall.startMs + stall.lengthMs)],
    arrivalsPerUpdate: thinned(progress.sent, FRAME_MS).length / Math.max(1, progress.shown.length),
  };
}

/** The last step of each slice of time, so that a stall keeps both its ends. */
function thinned(steps: readonly ProgressPoint[], sliceMs: number): ProgressPoint[] {
  const slice = (step: ProgressPoint | undefined): number | undefined =>
    step && Math.floor(step.atMs / sliceMs);
  return steps.filter((step, index) => index === 0 || slice(step) !== slice(steps[index + 1]));
}

export function typicalTimeline(samples: readonly { readonly timeline?: Timeline }[]): Timeline | undefined {
  const timelines = samples
    .flatMap(({ timeline }) => timeline ?? [])
    .sort((a, b) => a.durationMs - b.durationMs);
  return timelines[timelines.length >> 1];
}
