export type MetricGroup = 'timing' | 'rendering' | 'memory' | 'extHost';
export type Unit = 'ms' | 'count' | 'MB' | 'px';

export interface Metric {
  readonly id: MetricId;
  readonly group: MetricGroup;
  readonly unit: Unit;
  readonly definition: string;
  /** `without-marks`: it stands in for `timeToFirstToken` where a side cannot measure that. */
  readonly gates: boolean | 'without-marks';
  /** The smallest change, in `unit`, that can be a regression, whatever the threshold. */
  readonly floor: number;
}

type Entry = Omit<Metric, 'id' | 'group'>;

const DEFAULT_FLOORS: Record<Unit, number> = { ms: 50, count: 2, MB: 1, px: 20 };

function entry(unit: Unit, definition: string, options: Partial<Entry> = {}): Entry {
  return { unit, definition, gates: false, floor: DEFAULT_FLOORS[unit], ...options };
}

const GROUPS = {
  timing: {
    timeToFirstToken: entry('ms', "VS Code's mark `request/start` to `request/firstToken`", { gates: true }),
    timeToUIUpdated: entry('ms', "VS Code's mark `request/start` to `request/uiUpdated`"),
    instructionCollectionTime: entry('ms', "Between VS Code's marks around collecting instructions"),
    agentInvokeTime: entry('ms', "VS Code's mark `agent/willInvoke` to `agent/didInvoke`"),
    timeToFirstText: entry('ms', 'Submit to the frame that first shows reply text', {
      gates: 'without-marks',
    }),
    timeToComplete: entry('ms', 'Submit until the UI stops showing itself busy', { gates: true }),
    timeToRenderComplete: entry('ms', 'Submit to the frame that shows the last text', {
      gates: true,
    }),
    textLagP50Ms: entry('ms', 'A chunk leaves the mock, to the frame that shows it: the median', {
      gates: true,
    }),
    textLagP95Ms: entry('ms', 'The same, at the 95th percentile'),
    longestStallMs: entry('ms', 'The longest time with text waiting and no visible progress', {
      gates: true,
      floor: 200,
    }),
    keystrokeLatencyP95Ms: entry(
      'ms',
      'A key press while a reply streams, to the next frame: 95th percentile',
      { gates: true },
    ),
    keystrokeCpuMs: entry('ms', "CPU time in the handlers of a key's events, for each key", {
      floor: 4,
    }),
    timeToStop: entry('ms', 'Pressing Stop until the UI stops showing itself busy', { gates: true }),
  },
  rendering: {
    mainThreadCpuMs: entry('ms', "CPU time of the UI's main thread", { gates: true }),
    layoutDurationMs: entry('ms', 'CPU time in layout', { gates: true, floor: 10 }),
    forcedReflowCount: entry('count', 'Layouts and style recalculations that script forced', {
      gates: true,
      floor: 5,
    }),
    longTaskCount: entry('count', 'Main-thread tasks over 50 ms', { gates: true, floor: 0.5 }),
    longAnimationFrameCount: entry('count', 'Animation frames over 50 ms', { gates: true }),
    longAnimationFrameTotalMs: entry('ms', 'The summed length of those frames', { floor: 100 }),
    layoutCount: entry('count', 'Layouts', { floor: 5 }),
    recalcStyleCount: entry('count', 'Style recalculations', { floor: 5 }),
    frameCount: entry('count', 'Frames that the main thread rendered', { floor: 5 }),
    paintCount: entry('count', 'Paints', { floor: 5 }),
    compositeLayers: entry('count', 'Passes that sort painted content into compositor layers', { floor: 5 }),
    scrollDriftPx: entry('px', 'How far the view moves after the user scrolled up', { gates: true }),
    pageErrorCount: entry('count', 'Uncaught errors and unhandled rejections', { floor: 0.5 }),
  },
  memory: {
    heapUsedBefore: entry('MB', "The renderer's heap before the sample, after a forced collection"),
    heapUsedAfter: entry('MB', "The renderer's heap after the sample"),
    heapDelta: entry('MB', '`heapUsedAfter` less `heapUsedBefore`'),
    heapDeltaPostGC: entry('MB', 'The same, after another forced collection'),
    gcDurationMs: entry('ms', 'Main-thread pauses for garbage collection', { floor: 10 }),
    majorGCs: entry('count', 'Full collections'),
    minorGCs: entry('count', 'Young-generation collections'),
  },
  extHost: {
    extHostHeapUsedBefore: entry('MB', "The extension host's heap before, after a forced collection"),
    extHostHeapUsedAfter: entry('MB', "The extension host's heap after the sample"),
    extHostHeapDelta: entry('MB', '`extHostHeapUsedAfter` less `extHostHeapUsedBefore`'),
    extHostHeapDeltaPostGC: entry('MB', 'The same, after another forced collection'),
  },
} satisfies Record<MetricGroup, Record<string, Entry>>;

export type MetricId = { [Group in MetricGroup]: keyof (typeof GROUPS)[Group] }[MetricGroup];

export const METRIC_GROUPS = Object.keys(GROUPS) as readonly MetricGroup[];

export const METRICS: readonly Metric[] = METRIC_GROUPS.flatMap((group) =>
  Object.entries(GROUPS[group]).map(([id, rest]) => ({ id: id as MetricId, group, ...rest })),
);

const BY_ID = Object.fromEntries(METRICS.map((metric) => [metric.id, metric])) as Record<MetricId, Metric>;

export function metricById(id: MetricId): Metric {
  return BY_ID[id];
}

export const BYTES_PER_MB = 1024 * 1024;
