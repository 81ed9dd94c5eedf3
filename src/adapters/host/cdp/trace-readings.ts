import type { Reading, Readings } from '../../../core/metrics/readings.ts';
import { sum } from '../../../core/stats/descriptive.ts';
import type { TraceEvent } from './tracing.ts';

/** In the trace's microseconds. */
export interface TraceWindow {
  readonly start: number;
  readonly end: number;
}

const SCRIPT_EVENTS = ['FunctionCall', 'RunMicrotasks', 'EvaluateScript', 'v8.evaluateModule'];
const KEY_EVENTS = ['keydown', 'keypress', 'beforeinput', 'textInput', 'input', 'keyup'];
const FRAME = 'AnimationFrame::Render';
const NEEDED = new Set([
  ...SCRIPT_EVENTS,
  'Layout',
  'UpdateLayoutTree',
  'Paint',
  'Layerize',
  'MajorGC',
  'MinorGC',
  FRAME,
]);

/** What `traceReadings` needs of an event, if anything. A long reply's whole trace is far too large to hold. */
export function essentialsOf({
  name,
  ph,
  pid,
  tid,
  ts,
  dur,
  tts,
  tdur,
  args,
}: TraceEvent): TraceEvent | undefined {
  const type = args?.data?.type ?? '';
  const isKey = name === 'EventDispatch' && KEY_EVENTS.includes(type);
  if (!isKey && !(NEEDED.has(name) && (ph === 'X' || ph === 'b'))) return undefined;
  const isProbe = args?.data?.url?.startsWith('chatrig:') === true;
  return { name: isKey ? type : isProbe ? 'probe' : name, ph, pid, tid, ts, dur, tts, tdur };
}

/** `events` are those of the chat's main thread. */
export function traceReadings(events: readonly TraceEvent[], windows: readonly TraceWindow[]): Readings {
  const inOrder = events.toSorted((one, other) => one.ts - other.ts);
  const byWindow = windows.map(({ start, end }) => inOrder.filter(({ ts }) => ts >= start && ts <= end));
  const inside = byWindow.flat();
  const named = (...names: readonly string[]): TraceEvent[] =>
    inside.filter(({ name }) => names.includes(name));
  const layouts = named('Layout');
  const recalcs = named('UpdateLayoutTree');
  const scripts = outermost(named(...SCRIPT_EVENTS));
  return {
    mainThreadCpuMs: threadCpuMs(byWindow),
    layoutDurationMs: cpuMs(layouts),
    forcedReflowCount: [...layouts, ...recalcs].filter((event) => isWithin(scripts, event)).length,
    layoutCount: layouts.length,
    recalcStyleCount: recalcs.length,
    frameCount: named(FRAME).length,
    paintCount: named('Paint').length,
    compositeLayers: named('Layerize').length,
    gcDurationMs: sum(named('MajorGC', 'MinorGC').map(({ dur = 0 }) => dur)) / 1000,
    majorGCs: named('MajorGC').length,
    minorGCs: named('MinorGC').length,
    keystrokeCpuMs: keystrokeCpuMs(byWindow.at(-1) ?? []),
  };
}

/**
 * The thread's own clock, from the submit's first event to the probe's last look. That covers work
 * for which the trace has no event. The probe's looks in between are taken off.
 */
function threadCpuMs(byWindow: readonly (readonly TraceEvent[])[]): Reading {
  const spentMs = byWindow.map((events) => {
    const timed = events.filter(({ ph, tts }) => ph === 'X' && tts !== undefined);
    const looks = timed.slice(0, -1).filter(({ name }) => name === 'probe');
    return ((timed.at(-1)?.tts ?? Number.NaN) - (timed[0]?.tts ?? Number.NaN)) / 1000 - cpuMs(looks);
  });
  const totalMs = sum(spentMs);
  return Number.isNaN(totalMs)
    ? { unavailable: 'the trace has no thread times on this system' }
    : Math.max(0, totalMs);
}

function keystrokeCpuMs(events: readonly TraceEvent[]): Reading {
  // The first press is the Enter that submitted; after a click, one key less changes no mean.
  const presses = events.filter(({ name }) => name === 'keydown').slice(1);
  const [first] = presses;
  if (!first) return { unavailable: 'no key was pressed while the reply streamed' };
  return cpuMs(events.filter(({ name, ts }) => ts >= first.ts && KEY_EVENTS.includes(name))) / presses.length;
}

function cpuMs(inOrder: readonly TraceEvent[]): number {
  return sum(outermost(inOrder).map(({ tdur, dur = 0 }) => tdur ?? dur)) / 1000;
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
function isWithin(parents: readonly TraceEvent[], { ts }: TraceEvent): boolean {
  let low = 0;
  let high = parents.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((parents[middle]?.ts ?? 0) <= ts) low = middle + 1;
    else high = middle;
  }
  const parent = parents[low - 1];
  return parent !== undefined && ts < parent.ts + (parent.dur ?? 0);
}
