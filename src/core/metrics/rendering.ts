import { withoutAction } from '../observe/not-applicable.ts';
import type { MainThreadTrace, MainThreadWork, PageEvents, Span } from '../ports/instruments.ts';
import { sum } from '../stats/descriptive.ts';
import { commonestError } from './behaviour.ts';
import { defineMetric, type MetricDefinition, type Reading, total } from './metric.ts';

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
    scatter: 'near-a-limit',
    needs: ['events'],
    read: ({ events }) => sum(events.map(({ longTasks }) => longTasks.length)),
  }),
  longAnimationFrameCount: defineMetric({
    title: 'long frames',
    unit: 'count',
    definition: 'Animation frames over 50 ms',
    gates: true,
    scatter: 'near-a-limit',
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

function overLongFrames(events: readonly PageEvents[], amountOf: (frame: Span) => number): Reading {
  return total(
    events.map(({ longFrames }) =>
      longFrames ? sum(longFrames.map(amountOf)) : { unavailable: 'the browser does not report them' },
    ),
  );
}
