import { NOT_APPLICABLE, withoutAction } from '../observe/not-applicable.ts';
import type { Observed } from '../observe/observation.ts';
import type { MainThreadTrace, MainThreadWork, PageEvents, Span } from '../ports/instruments.ts';
import { sum } from '../stats/descriptive.ts';
import { commonestError } from './behaviour.ts';
import { defineMetric, type MetricDefinition, type Reading, total } from './metric.ts';

const MIN_CHUNKS_FOR_GROWTH = 300;

/** What the chat's main thread does while a reply is under way. */
export const rendering = {
  mainThreadCpuMs: defineMetric({
    title: 'main-thread CPU',
    unit: 'ms',
    definition: "CPU time of the UI's main thread",
    gates: true,
    needs: ['trace'],
    read: ({ trace }) => trace.cpuMs,
  }),
  layoutDurationMs: defineMetric({
    title: 'layout time',
    unit: 'ms',
    definition: 'CPU time in layout',
    gates: true,
    floor: 10,
    needs: ['trace'],
    read: ({ trace }) => msIn(trace, 'layout'),
  }),
  forcedReflowCount: defineMetric({
    title: 'forced reflows',
    unit: 'count',
    definition: 'Layouts and style recalculations that script forced',
    gates: true,
    floor: 5,
    needs: ['trace'],
    read: ({ trace }) => trace.work.filter(({ isForced }) => isForced).length,
  }),
  longTaskCount: defineMetric({
    title: 'long tasks',
    unit: 'count',
    definition: 'Main-thread tasks over 50 ms',
    gates: true,
    floor: 0.5,
    isByChance: true,
    needs: ['events'],
    read: ({ events }) => sum(events.map(({ longTasks }) => longTasks.length)),
  }),
  longAnimationFrameCount: defineMetric({
    title: 'long frames',
    unit: 'count',
    definition: 'Animation frames over 50 ms',
    gates: true,
    isByChance: true,
    needs: ['events'],
    read: ({ events }) => overLongFrames(events, () => 1),
  }),
  longAnimationFrameTotalMs: defineMetric({
    unit: 'ms',
    definition: 'The summed length of those frames',
    floor: 100,
    needs: ['events'],
    read: ({ events }) => overLongFrames(events, ({ startMs, endMs }) => endMs - startMs),
  }),
  layoutCount: countOf('layout', 'Layouts'),
  recalcStyleCount: countOf('style', 'Style recalculations'),
  frameCount: countOf('frame', 'Frames that the main thread rendered'),
  paintCount: countOf('paint', 'Paints'),
  compositeLayers: countOf('layerize', 'Passes that sort painted content into compositor layers'),
  scriptCallCount: defineMetric({
    title: 'script calls',
    unit: 'count',
    definition: "Calls of the app's functions on the main thread, in a counted play",
    floor: 1_000,
    needs: ['counts'],
    read: ({ counts }) => counts.callCount,
  }),
  domChangeCount: defineMetric({
    title: 'DOM changes',
    unit: 'count',
    definition: 'Nodes added or removed, and texts and attributes set, in a counted play',
    floor: 50,
    needs: ['counts'],
    read: ({ counts }) => counts.domChangeCount,
  }),
  lateChunkCostPercent: defineMetric({
    title: 'cost of a late chunk',
    unit: '%',
    definition: 'Main-thread CPU for a chunk at the end of a long reply, as a share of that near its start',
    floor: 20,
    needs: ['trace', 'replies'],
    read: lateChunkCost,
  }),
  scrollDriftPx: defineMetric({
    title: 'scroll drift',
    unit: 'px',
    definition: 'How far the view moves after the user scrolled up',
    gates: true,
    needs: ['events'],
    read: ({ events }) => events.at(-1)?.scrollDriftPx ?? withoutAction('scroll-up', events),
  }),
  pageErrorCount: defineMetric({
    title: 'uncaught errors',
    unit: 'count',
    definition: 'Uncaught errors and unhandled rejections',
    gates: true,
    floor: 0.5,
    isStrict: true,
    needs: ['errors'],
    read: ({ errors }) => errors.filter(({ kind }) => kind === 'uncaught').length,
    explain: ({ errors }) => commonestError(errors, 'uncaught'),
  }),
};

export function countOf(kind: MainThreadWork['kind'], definition: string, floor = 5): MetricDefinition {
  return defineMetric({
    unit: 'count',
    definition,
    floor,
    needs: ['trace'],
    read: ({ trace }) => trace.work.filter((work) => work.kind === kind).length,
  });
}

export function msIn({ work }: MainThreadTrace, ...kinds: readonly MainThreadWork['kind'][]): number {
  return sum(work.filter(({ kind }) => kinds.includes(kind)).map(({ ms }) => ms));
}

/** The first tenth bears the cost of starting, and the last quarter all that the UI has fallen behind by. */
function lateChunkCost({
  trace: { cpuStepsMs = [] },
  replies,
}: Pick<Observed, 'trace' | 'replies'>): Reading {
  const last = replies.at(-1);
  if (!last || last.chunks.length < MIN_CHUNKS_FOR_GROWTH) return { unavailable: NOT_APPLICABLE.short };
  const { startMs, endMs } = last.reply.span;
  const [from = 0, to = 0, late = 0] = [0.1, 0.35, 0.75].map((share) => {
    const sentAtMs = last.chunks[Math.floor(share * last.chunks.length)]?.sentAtMs ?? endMs;
    const step = Math.min(1, (sentAtMs - startMs) / (endMs - startMs)) * (cpuStepsMs.length - 1);
    const [below = 0, above = below] = cpuStepsMs.slice(Math.floor(step));
    return below + (above - below) * (step % 1);
  });
  return to > from
    ? (100 * ((cpuStepsMs.at(-1) ?? 0) - late)) / (to - from)
    : { unavailable: 'its start took no CPU time' };
}

function overLongFrames(events: readonly PageEvents[], amountOf: (frame: Span) => number): Reading {
  return total(
    events.map(({ longFrames }) =>
      longFrames ? sum(longFrames.map(amountOf)) : { unavailable: 'the browser does not report them' },
    ),
  );
}
