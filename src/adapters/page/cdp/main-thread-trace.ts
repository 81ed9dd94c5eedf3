import type { MainThreadTrace, MainThreadWork } from '../../../core/ports/instruments.ts';
import { sum } from '../../../core/stats/descriptive.ts';
import { CLOCK_MARK } from '../in-page/protocol.ts';
import { THREAD_CLOCK_STEP_US } from './sample-trace-config.ts';
import type { TraceEvent } from './tracing.ts';

/** In the trace's microseconds. */
export interface TraceWindow {
  readonly start: number;
  readonly end: number;
}

const SCRIPT_EVENTS = ['FunctionCall', 'RunMicrotasks', 'EvaluateScript', 'v8.evaluateModule'];
const KEY_EVENTS = ['keydown', 'keypress', 'beforeinput', 'textInput', 'input', 'keyup'];
const POSTED_TASK = 'RunPostTaskCallback';
const KINDS: Readonly<Record<string, MainThreadWork['kind']>> = {
  Layout: 'layout',
  UpdateLayoutTree: 'style',
  'AnimationFrame::Render': 'frame',
  Paint: 'paint',
  Layerize: 'layerize',
  MajorGC: 'major-gc',
  MinorGC: 'minor-gc',
};
const NEEDED = new Set([...SCRIPT_EVENTS, ...Object.keys(KINDS), POSTED_TASK]);
/** How far a time of the page can be from the same moment in the trace: the page's clock is blurred. */
const BLUR_US = 400;
const CPU_STEPS = 100;

/** What `mainThreadTrace` needs of an event, if anything. A long reply's whole trace is far too large to hold. */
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
  const isNeeded = isKey || name === CLOCK_MARK || (NEEDED.has(name) && (ph === 'X' || ph === 'b'));
  return isNeeded ? { name: isKey ? type : name, ph, pid, tid, ts, dur, tts, tdur } : undefined;
}

/** `events` are those of the chat's main thread, and `readsAt` the times at which the page was read. */
export function mainThreadTrace(
  events: readonly TraceEvent[],
  windows: readonly TraceWindow[],
  readsAt: readonly number[],
): MainThreadTrace {
  const inOrder = events.toSorted((one, other) => one.ts - other.ts);
  const byWindow = windows.map(({ start, end }) => inOrder.filter(({ ts }) => ts >= start && ts <= end));
  const inside = byWindow.flat();
  const named = (...names: readonly string[]): TraceEvent[] =>
    inside.filter(({ name }) => names.includes(name));
  const scripts = outermost(named(...SCRIPT_EVENTS));
  const reads = tasksStartedAt(readsAt, named(POSTED_TASK));
  const isForced = (event: TraceEvent): boolean => isWithin(scripts, event) && !isWithin(reads, event);
  const clockReadings = inOrder.filter(({ tts }) => tts !== undefined);
  const cpuMs = clockReadings.length > 0 ? threadMs : wallMs;
  const work = Object.entries(KINDS).flatMap(([name, kind]) => {
    const all = named(name);
    const outer = new Set(outermost(all));
    return all.map(
      (event): MainThreadWork => ({
        kind,
        ms: outer.has(event) ? (kind.endsWith('-gc') ? wallMs : cpuMs)([event]) : 0,
        isForced: (kind === 'layout' || kind === 'style') && isForced(event),
      }),
    );
  });
  const keys = keyPresses(byWindow.at(-1) ?? []).map(
    (press): MainThreadWork => ({ kind: 'key', ms: cpuMs(press) }),
  );
  const { start = 0, end = 0 } = windows.at(-1) ?? {};
  const cpuStepsMs = Array.from(
    { length: CPU_STEPS + 1 },
    (_, step) => start + ((end - start) * step) / CPU_STEPS,
  )
    .flatMap((at) => clockReadings.find(({ ts }) => ts >= at - BLUR_US)?.tts ?? [])
    .map((us, _, [firstUs = 0]) => (us - firstUs) / 1000);
  return { cpuMs: threadCpuMs(clockReadings, windows, reads), work: [...work, ...keys], cpuStepsMs };
}

/** For each time, the first task that starts then, as nearly as can be told. A task that the app posted follows it. */
function tasksStartedAt(times: readonly number[], inOrder: readonly TraceEvent[]): TraceEvent[] {
  const found: TraceEvent[] = [];
  let next = 0;
  for (const task of inOrder) {
    while ((times[next] ?? Number.POSITIVE_INFINITY) < task.ts - BLUR_US) next += 1;
    if ((times[next] ?? Number.POSITIVE_INFINITY) > task.ts + BLUR_US) continue;
    found.push(task);
    next += 1;
  }
  return found;
}

/**
 * The thread's own clock, which the reply's watch has the trace note at both ends of a window. That covers
 * work for which the trace has no event. Its reads in between are taken off.
 */
function threadCpuMs(
  clockReadings: readonly TraceEvent[],
  windows: readonly TraceWindow[],
  reads: readonly TraceEvent[],
): MainThreadTrace['cpuMs'] {
  const clockAt = (at: number): number =>
    clockReadings.find(({ ts }) => ts >= at - BLUR_US)?.tts ?? Number.NaN;
  const totalMs = sum(windows.map(({ start, end }) => clockAt(end) - clockAt(start))) / 1000;
  const between = reads.filter(({ ts }) =>
    windows.some(({ end, start }) => ts >= start && ts < end - BLUR_US),
  );
  return Number.isNaN(totalMs)
    ? { unavailable: 'the trace has no thread times on this system' }
    : Math.max(0, totalMs - threadMs(between));
}

/** The events of each key. */
function keyPresses(inOrder: readonly TraceEvent[]): TraceEvent[][] {
  const presses: TraceEvent[][] = [];
  for (const event of inOrder) {
    if (event.name === 'keydown') presses.push([]);
    if (KEY_EVENTS.includes(event.name)) presses.at(-1)?.push(event);
  }
  // The first is the Enter that submitted; after a click, one key less changes no mean.
  return presses.slice(1);
}

/**
 * An event's thread time can be short by one step of the clock. So its length is exact while it had
 * the processor throughout, and the thread time caps it where the thread had to wait.
 */
function threadMs(inOrder: readonly TraceEvent[]): number {
  const spentUs = outermost(inOrder).map(({ dur = 0, tdur = 0 }) =>
    Math.min(dur, tdur + THREAD_CLOCK_STEP_US),
  );
  return sum(spentUs) / 1000;
}

function wallMs(inOrder: readonly TraceEvent[]): number {
  return sum(outermost(inOrder).map(({ dur = 0 }) => dur)) / 1000;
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
