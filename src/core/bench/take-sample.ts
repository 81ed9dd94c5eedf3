import { readMetrics } from '../metrics/readings.ts';
import { observePlay, type PlayOptions } from '../observe/observe-play.ts';
import type { LiveChat } from '../play/live-chat.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Sample } from './events.ts';
import { timelineOf } from './timeline.ts';

/** Plays a scenario once and reads every metric. Rejects if the play does not count. */
export async function takeSample(
  live: LiveChat,
  scenario: Scenario,
  options?: PlayOptions,
): Promise<Pick<Sample, 'readings' | 'evidence' | 'timeline'>> {
  const observation = await observePlay(live, scenario, options);
  return { ...readMetrics(observation), timeline: timelineOf(observation.replies) };
}
