import type { MetricId } from '../../core/metrics/catalogue.ts';
import { type Reading, type Readings, unavailable } from '../../core/metrics/readings.ts';
import { percentile, sum } from '../../core/stats/descriptive.ts';
import type { Observation } from './in-page/protocol.ts';

const BETWEEN_MARKS = {
  timeToFirstToken: ['request/start', 'request/firstToken'],
  timeToUIUpdated: ['request/start', 'request/uiUpdated'],
  instructionCollectionTime: ['request/willCollectInstructions', 'request/didCollectInstructions'],
  agentInvokeTime: ['agent/willInvoke', 'agent/didInvoke'],
} as const satisfies { [Id in MetricId]?: readonly [string, string] };

/** The metrics that come from what the page observed of itself. */
export function pageReadings(seen: Observation): Readings {
  const { longFrames, keyLatenciesMs, scrollDriftPx, stoppedAtMs, idleAtMs } = seen;
  return {
    ...Object.fromEntries(
      Object.entries(BETWEEN_MARKS).map(([id, [from, to]]) => [id, between(seen, from, to)]),
    ),
    ...(longFrames
      ? {
          longAnimationFrameCount: longFrames.length,
          longAnimationFrameTotalMs: sum(longFrames.map(({ startMs, endMs }) => endMs - startMs)),
        }
      : unavailable(
          'the browser does not report them',
          'longAnimationFrameCount',
          'longAnimationFrameTotalMs',
        )),
    longTaskCount: seen.longTasks.length,
    pageErrorCount: seen.errorCount,
    keystrokeLatencyP95Ms:
      keyLatenciesMs.length > 0
        ? percentile(keyLatenciesMs, 0.95)
        : { unavailable: 'no key was pressed while the reply streamed' },
    scrollDriftPx: scrollDriftPx ?? { unavailable: 'the user did not scroll up while the reply streamed' },
    timeToStop:
      stoppedAtMs !== undefined && idleAtMs !== undefined
        ? idleAtMs - stoppedAtMs
        : { unavailable: 'Stop was not pressed' },
  };
}

function between({ marks }: Observation, from: string, to: string): Reading {
  if (marks.length === 0) return { unavailable: "the UI does not set VS Code's chat marks" };
  const [startMs, endMs] = [from, to].map(
    (name) => marks.find((mark) => mark.name.endsWith(`/${name}`))?.atMs,
  );
  if (startMs === undefined || endMs === undefined) {
    return { unavailable: `the mark ${startMs === undefined ? from : to} was not set` };
  }
  return endMs - startMs;
}
