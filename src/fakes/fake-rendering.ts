import { type Readings, unavailable } from '../core/metrics/readings.ts';
import type { ProfiledFunction, Span, TextFrame } from '../core/ports/host-driver.ts';
import type { Interaction } from '../core/scenario/scenario.ts';
import { normalizeText, TAIL_LENGTH } from '../core/text/normalize-text.ts';
import type { ReplyCosts } from './fake-host-profile.ts';

export interface Arrival {
  readonly atMs: number;
  readonly content: string;
}

export interface RenderJob {
  readonly arrivals: readonly Arrival[];
  readonly costs: ReplyCosts;
  /** Slowdown, noise and drift together. */
  readonly factor: number;
  readonly defect: string | undefined;
  readonly interaction: Interaction | undefined;
  readonly repetitive: boolean;
}

export interface Rendering {
  readonly frames: readonly TextFrame[];
  readonly pageReadings: Readings;
  readonly traceReadings: Readings;
  readonly longTasks: readonly Span[];
  readonly functions: readonly ProfiledFunction[];
}

const LONG_TASK_MS = 80;

/** Works out what a chat would show and spend for these chunks. Its defects mirror the demo's. */
export function render(job: RenderJob): Rendering {
  const { arrivals, factor, defect, interaction } = job;
  const frames = defect === 'renders-nothing' ? [] : framesOf(job);
  const count = arrivals.length;
  const longTasks = (defect === 'long-tasks' ? frames.slice(0, 3) : []).map(({ atMs }) => ({
    startMs: atMs,
    endMs: atMs + LONG_TASK_MS,
  }));
  const characters = arrivals.reduce((total, { content }) => total + content.length, 0);
  const reflows = defect === 'forced-reflow' ? 20 * count : 0;
  const keyMs = defect === 'laggy-typing' ? 100 : 1;
  const selfMs = {
    drawReply: (20 + 2 * count) * factor,
    blockMainThread: longTasks.length * LONG_TASK_MS,
    measureAfterEveryWrite: reflows * 0.1,
    rescanWholeReply: defect === 'quadratic' ? characters ** 2 / 50_000 : 0,
  };
  const types = interaction === 'type';
  return {
    frames,
    longTasks,
    functions: Object.entries(selfMs)
      .filter(([, ms]) => ms > 0)
      .map(([name, ms]) => ({
        key: name,
        name,
        thread: 'renderer',
        file: 'fake-chat.ts',
        line: 1,
        selfMs: ms,
      })),
    pageReadings: {
      longTaskCount: longTasks.length,
      longAnimationFrameCount: longTasks.length,
      longAnimationFrameTotalMs: longTasks.length * LONG_TASK_MS,
      pageErrorCount: defect === 'page-errors' ? 1 : 0,
      keystrokeLatencyP95Ms: types ? 15 + keyMs : { unavailable: 'no key was pressed' },
      ...(interaction === 'scroll-up'
        ? { scrollDriftPx: defect === 'scroll-jump' ? 20 * count : 0 }
        : unavailable('the user did not scroll up', 'scrollDriftPx')),
    },
    traceReadings: {
      mainThreadCpuMs: Object.values(selfMs).reduce((total, ms) => total + ms),
      layoutDurationMs: (1 + 0.3 * count + 0.05 * reflows) * factor,
      forcedReflowCount: 2 * reflows,
      layoutCount: count + reflows,
      recalcStyleCount: count + reflows,
      frameCount: count,
      paintCount: count,
      compositeLayers: count,
      gcDurationMs: 0,
      majorGCs: 0,
      minorGCs: 0,
      keystrokeCpuMs: types ? keyMs : { unavailable: 'no key was pressed' },
      ...scaled(job.costs.readings ?? {}, factor),
    },
  };
}

function framesOf({ arrivals, costs, factor, defect, repetitive }: RenderJob): TextFrame[] {
  let tail = '';
  let length = 0;
  let atMs = 0;
  return arrivals.map((arrival, index) => {
    const typeOutMs = (costs.typeOutMs * index) / Math.max(1, arrivals.length - 1);
    const heldMs = defect === 'text-lag' ? 200 : defect === 'stall' && index === 2 ? 600 : 0;
    atMs = Math.max(atMs, arrival.atMs + (costs.lagMs + typeOutMs) * factor + heldMs);
    const added = normalizeText(arrival.content);
    tail = (tail + added).slice(-TAIL_LENGTH);
    length += added.length;
    return { atMs, tail, length: repetitive ? length : undefined };
  });
}

function scaled(readings: NonNullable<ReplyCosts['readings']>, factor: number): Readings {
  return Object.fromEntries(
    Object.entries(readings).map(([id, value]) => [id, id.endsWith('Ms') ? value * factor : value]),
  );
}
