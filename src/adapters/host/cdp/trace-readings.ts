import { type Readings, unavailable } from '../../../core/metrics/readings.ts';
import { sum } from '../../../core/stats/descriptive.ts';
import type { TraceEvent } from './tracing.ts';

/** In the trace's microseconds. */
export interface TraceWindow {
  readonly start: number;
  readonly end: number;
}

const LONG_TASK_US = 50_000;
const SCRIPT_EVENTS = ['FunctionCall', 'RunMicrotasks', 'EvaluateScript', 'v8.evaluateModule'];
const KEY_EVENTS = new Set(['keydown', 'keypress', 'beforeinput', 'textInput', 'input', 'keyup']);
const NEEDED = new Set([
  ...SCRIPT_EVENTS,
  ...['RunTask', 'Layout', 'UpdateLayoutTree', 'Paint', 'Commit', 'MajorGC', 'MinorGC'],
  'AnimationFrame::Render',
]);

/** What `traceReadings` needs of an event, if anything. A long reply's whole trace is far too large to hold. */
export function essentialsOf({
  name,
  ph,
  pid,
  tid,
  ts,
  dur,
  tdur,
  args,
}: TraceEvent): TraceEvent | undefined {
  const type = args?.data?.type ?? '';
  if (name === 'EventDispatch' && KEY_EVENTS.has(type)) return { name: `key:${type}`, ph, pid, tid, ts, dur };
  if (!NEEDED.has(name) || (ph !== 'X' && ph !== 'b')) return undefined;
  const isProbe = args?.data?.url?.startsWith('chatrig:') === true;
  return { name: isProbe ? 'probe' : name, ph, pid, tid, ts, dur, tdur };
}

/** `events` are those of the chat's main thread. */
export function traceReadings(
  events: readonly TraceEvent[],
  windows: readonly TraceWindow[],
): { readings: Readings; longTasks: TraceWindow[] } {
  const inside = events.filter((event) => shareInside(event, windows) > 0).sort((a, b) => a.ts - b.ts);
  const named = (...names: readonly string[]): TraceEvent[] =>
    inside.filter(({ name }) => names.includes(name));
  const cpuMs = (some: readonly TraceEvent[]): number =>
    sum(some.map((event) => (event.tdur ?? event.dur ?? 0) * shareInside(event, windows))) / 1000;

  const tasks = outermost(named('RunTask'));
  if (tasks.length === 0) throw new Error('The trace holds no task of the main thread.');
  const layouts = named('Layout');
  const recalcs = named('UpdateLayoutTree');
  const scripts = outermost(named(...SCRIPT_EVENTS));
  const isForced = (event: TraceEvent): boolean => enclosing(scripts, event) !== undefined;
  // Each window opens with the press that submits, which is not typing.
  const opening = windows.at(-1)?.start ?? 0;
  const keys = named('key:keydown')
    .filter(({ ts }) => ts >= opening)
    .slice(1);
  const typedFrom = keys[0]?.ts ?? Number.POSITIVE_INFINITY;
  const keyTasks = new Set(
    inside.flatMap((event) =>
      event.name.startsWith('key:') && event.ts >= typedFrom ? (enclosing(tasks, event) ?? []) : [],
    ),
  );
  const longTasks = tasks.filter(({ dur = 0 }) => dur > LONG_TASK_US);
  const readings: Readings = {
    mainThreadCpuMs: cpuMs(tasks) - cpuMs(outermost(named('probe'))),
    layoutDurationMs: cpuMs(outermost(layouts)),
    forcedReflowCount: [...layouts, ...recalcs].filter(isForced).length,
    longTaskCount: longTasks.length,
    layoutCount: layouts.length,
    recalcStyleCount: recalcs.length,
    frameCount: named('AnimationFrame::Render').length,
    paintCount: named('Paint').length,
    compositeLayers: named('Commit').length,
    gcDurationMs: sum(named('MajorGC', 'MinorGC').map(({ dur = 0 }) => dur)) / 1000,
    majorGCs: named('MajorGC').length,
    minorGCs: named('MinorGC').length,
    ...(keys.length > 0
      ? { keystrokeCpuMs: cpuMs([...keyTasks]) / keys.length }
      : unavailable('no key was pressed while the reply streamed', 'keystrokeCpuMs')),
  };
  return { readings, longTasks: longTasks.map(({ ts, dur = 0 }) => ({ start: ts, end: ts + dur })) };
}

function shareInside({ ts, dur = 0 }: TraceEvent, windows: readonly TraceWindow[]): number {
  if (dur === 0) return windows.some(({ start, end }) => ts >= start && ts <= end) ? 1 : 0;
  return (
    sum(windows.map(({ start, end }) => Math.max(0, Math.min(end, ts + dur) - Math.max(start, ts)))) / dur
  );
}

function outermost(inOrder: readonly TraceEvent[]): TraceEvent[] {
  let coveredUntil = Number.NEGATIVE_INFINITY;
  return inOrder.filter(({ ts, dur = 0 }) => {
    if (ts + dur <= coveredUntil) return false;
    coveredUntil = ts + dur;
    return true;
  });
}

/** `parents` are in order and do not overlap. */
function enclosing(parents: readonly TraceEvent[], { ts }: TraceEvent): TraceEvent | undefined {
  let low = 0;
  let high = parents.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((parents[middle]?.ts ?? 0) <= ts) low = middle + 1;
    else high = middle;
  }
  const parent = parents[low - 1];
  return parent && ts < parent.ts + (parent.dur ?? 0) ? parent : undefined;
}
