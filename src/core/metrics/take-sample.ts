import { isUnavailable } from '../observe/observation.ts';
import { observePlay, type PlayOptions } from '../observe/observe-play.ts';
import type { LiveChat } from '../play/live-chat.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { readMetrics } from './readings.ts';
import { type Timeline, timelineOf } from './timeline.ts';

/** Plays a scenario once and reads every metric. Rejects if the play does not count. */
export async function takeSample(
  live: LiveChat,
  scenario: Scenario,
  options?: PlayOptions,
): Promise<ReturnType<typeof readMetrics> & { timeline: Timeline }> {
  const observation = await observePlay(live, scenario, options);
  return { ...readMetrics(observation), timeline: timelineOf(observation.replies) };
}

/** The same with the calls counted. Its times are distorted, so it is no sample. */
export async function takeCounts(live: LiveChat, scenario: Scenario, inRow = 0) {
  const { counts, ...rest } = await observePlay(live, scenario, { inRow, collects: false, counts: true });
  return {
    readings: readMetrics({ counts, ...rest }).readings,
    calls: isUnavailable(counts) ? [] : counts.functions,
  };
}
