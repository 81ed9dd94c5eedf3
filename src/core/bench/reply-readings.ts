import { type Readings, sumReadings, unavailable } from '../metrics/readings.ts';
import type { PlayedPrompt } from '../play/play-scenario.ts';
import { percentile } from '../stats/descriptive.ts';
import { chunkLagsMs, followText, longestStall, type TextProgress } from '../text/text-progress.ts';

export interface FollowedPrompt extends PlayedPrompt {
  readonly progress: TextProgress;
}

export function followPrompt(played: PlayedPrompt): FollowedPrompt {
  const { chunks, reply, prompt } = played;
  return { ...played, progress: followText(chunks, reply.frames, prompt.expected.endingPattern) };
}

/** Times add up over a sample's replies; lag and stall are taken over all their chunks. */
export function replyReadings(replies: readonly FollowedPrompt[]): Readings {
  const lagsMs = replies.flatMap(({ progress }) => chunkLagsMs(progress));
  const flow: Readings =
    lagsMs.length === 0
      ? unavailable(NOT_FOLLOWED, 'textLagP50Ms', 'textLagP95Ms', 'longestStallMs')
      : {
          textLagP50Ms: percentile(lagsMs, 0.5),
          textLagP95Ms: percentile(lagsMs, 0.95),
          longestStallMs: Math.max(...replies.map(({ progress }) => longestStall(progress).lengthMs)),
        };
  const last = replies.at(-1)?.reply.readings ?? {};
  const interaction = Object.fromEntries(OF_THE_LAST_REPLY.map((id) => [id, last[id]]));
  return { ...sumReadings(replies.map(timesOf)), ...flow, ...interaction };
}

const OF_THE_LAST_REPLY = ['keystrokeLatencyP95Ms', 'scrollDriftPx', 'timeToStop'] as const;

const NOT_FOLLOWED = 'the text on screen could not be matched to what was sent';

function timesOf({ reply, progress }: FollowedPrompt): Readings {
  const since = (atMs: number | undefined, reason: string): Readings['timeToComplete'] =>
    atMs === undefined ? { unavailable: reason } : atMs - reply.span.startMs;
  return {
    ...reply.readings,
    timeToFirstText: since(progress.shown[0]?.atMs, NOT_FOLLOWED),
    timeToRenderComplete: since(progress.shown.at(-1)?.atMs, NOT_FOLLOWED),
    timeToComplete: since(reply.idleAtMs, 'the UI never showed itself busy'),
  };
}
