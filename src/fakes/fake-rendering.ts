import type {
  Counts,
  MainThreadWork,
  PageError,
  PageEvents,
  ProfiledFunction,
  Span,
  TextFrame,
  Traffic,
} from '../core/ports/instruments.ts';
import { sum } from '../core/stats/descriptive.ts';
import { normalizeText, TAIL_LENGTH } from '../core/text/normalize-text.ts';
import type { ReplyCosts } from './fake-host-profile.ts';

export interface Arrival {
  readonly atMs: number;
  readonly content: string;
}

export interface RenderJob {
  readonly submittedAtMs: number;
  readonly arrivals: readonly Arrival[];
  readonly costs: ReplyCosts;
  /** Slowdown, noise and drift together. */
  readonly factor: number;
  readonly defects: readonly string[];
  /** When the stream ended. */
  readonly nowMs: number;
  readonly hasTyped?: boolean;
  readonly hasScrolled?: boolean;
  readonly stoppedAtMs?: number;
  readonly isVsCode?: boolean;
  /** In the open chat. */
  readonly messageCount: number;
  /** Those that came meanwhile for another chat. */
  readonly hiddenChunkCount: number;
}

/** All that one reply did, for the fake's instruments to record. */
export interface Rendering {
  readonly span: Span;
  readonly frames: readonly TextFrame[];
  readonly text: string;
  readonly events: PageEvents;
  readonly mainThreadCpuMs: number;
  readonly work: readonly MainThreadWork[];
  /** A process of this role used this share of a core. */
  readonly bursts: readonly (Span & { readonly role: string; readonly share: number })[];
  readonly traffic: Traffic;
  readonly errors: readonly PageError[];
  readonly functions: readonly ProfiledFunction[];
  readonly counts: Counts;
}

const LONG_TASK_MS = 80;
const STOP_MS = 10;
const LATE_WORK = { afterMs: 100, forMs: 1_500 };
const ENVELOPE_BYTES = 200;

/** Works out what a chat would show and spend for these chunks. Its defects mirror the demo's and the planted page's. */
export function render(job: RenderJob): Rendering {
  const { submittedAtMs, arrivals, costs, factor, defects, hasTyped, stoppedAtMs } = job;
  const frames = defects.includes('renders-nothing') ? [] : framesOf(job);
  const endMs = Math.max(submittedAtMs + 1, frames.at(-1)?.atMs ?? 0);
  const count = arrivals.length;
  const sent = arrivals.map(({ content }) => content).join('');
  const when = (name: string, amount: number): number => (defects.includes(name) ? amount : 0);
  const blockingTasks = when('long-tasks', Math.min(3, frames.length));
  const longTasks = Array.from({ length: costs.longTaskCount ?? blockingTasks }, (_, index) => {
    const startMs = frames[index]?.atMs ?? endMs;
    return { startMs, endMs: startMs + LONG_TASK_MS };
  });
  const reflows = when('forced-reflow', 20 * count);
  const keyMs = 1 + when('laggy-typing', 99) + when('thread-typing', job.messageCount);
  const chunksWith = (sign: string): number =>
    arrivals.filter(({ content }) => content.includes(sign)).length;
  const slowChunks =
    when('slow-tables', chunksWith('|')) +
    when('slow-maths', chunksWith('$')) +
    when('background-work', job.hiddenChunkCount);
  const selfMs = {
    drawReply: (20 + 2 * count) * factor,
    blockMainThread: blockingTasks * LONG_TASK_MS + slowChunks * 20,
    measureAfterEveryWrite: reflows * 0.1,
    rescanWholeReply: when('quadratic', sent.length ** 2 / 50_000),
  };
  const calls = { drawReply: 100 * count, rescanWholeReply: when('quadratic', count * sent.length) };
  const mainThreadCpuMs =
    costs.mainThreadCpuMs === undefined ? sum(Object.values(selfMs)) : costs.mainThreadCpuMs * factor;
  const elsewhereMs = { worker: when('worker-cpu', 30 * count), server: when('server-cpu', 10 * count) };
  const whileStreaming = (role: string, cpuMs: number): Rendering['bursts'][number] => ({
    role,
    startMs: submittedAtMs,
    endMs,
    share: cpuMs / (endMs - submittedAtMs),
  });
  const lateMs = endMs + LATE_WORK.afterMs;
  const span = {
    startMs: submittedAtMs,
    endMs: Math.max(job.nowMs, endMs) + (stoppedAtMs === undefined ? 0 : STOP_MS),
  };
  const errors = [
    ...times(when('page-errors', 1), { kind: 'uncaught', message: 'Error: The fake chat threw.' } as const),
    ...times(when('console-errors', count), {
      kind: 'console',
      message: 'Could not highlight chunk',
    } as const),
  ];
  return {
    span,
    frames,
    text: shownText(arrivals, defects),
    events: {
      longTasks,
      longFrames: longTasks.slice(0, blockingTasks),
      keyLatenciesMs: hasTyped ? [15 + keyMs] : [],
      scrollDriftPx: job.hasScrolled ? when('scroll-jump', 20 * count) : undefined,
      stopping: stoppedAtMs === undefined ? undefined : { startMs: span.endMs - STOP_MS, endMs: span.endMs },
      marks: job.isVsCode ? chatMarks(span, arrivals[0]?.atMs ?? endMs, factor) : [],
    },
    mainThreadCpuMs,
    work: [...drawingWork(job, reflows), ...times(hasTyped ? 1 : 0, { kind: 'key', ms: keyMs } as const)],
    bursts: [
      ...Object.entries({ page: mainThreadCpuMs, ...elsewhereMs }).map(([role, ms]) =>
        whileStreaming(role, ms),
      ),
      whileStreaming('extensionHost', count * factor),
      { role: 'page', startMs: lateMs, endMs: lateMs + LATE_WORK.forMs, share: when('late-work', 1) },
      { role: 'page', startMs: endMs, endMs: Number.MAX_SAFE_INTEGER, share: when('idle-burn', 0.75) },
    ],
    traffic: {
      channel: 'POST /chat',
      sentBytes: ENVELOPE_BYTES,
      receivedBytes: count * ENVELOPE_BYTES + sent.length + when('server-resends', (count * sent.length) / 2),
    },
    errors,
    counts: {
      callCount: sum(Object.values(calls)),
      domChangeCount: count + reflows,
      functions: Object.entries(calls).map(([name, calls]) => ({ ...aFunction(name, 'renderer', 0), calls })),
    },
    functions: [
      ...Object.entries(selfMs).map(([name, ms]) => aFunction(name, 'renderer', ms)),
      ...Object.entries(elsewhereMs).map(([thread, ms]) => aFunction('burn', thread, ms)),
      aFunction('indexConversation', 'renderer', when('late-work', LATE_WORK.forMs)),
    ].filter((each) => each.selfMs > 0),
  };
}

function framesOf({ arrivals, costs, factor, defects }: RenderJob): TextFrame[] {
  let tail = '';
  let length = 0;
  let atMs = 0;
  return arrivals.map((arrival, index) => {
    const typeOutMs = (costs.typeOutMs * index) / Math.max(1, arrivals.length - 1);
    const stallMs = costs.stallMs ?? (defects.includes('stall') ? 600 : 0);
    const heldMs = defects.includes('text-lag') ? 200 : index === 2 ? stallMs : 0;
    atMs = Math.max(atMs, arrival.atMs + (costs.lagMs + typeOutMs) * factor + heldMs);
    const added = normalizeText(arrival.content);
    tail = (tail + added).slice(-TAIL_LENGTH);
    length += added.length;
    return { atMs, tail, length };
  });
}

export function shownText(arrivals: readonly Arrival[], defects: readonly string[]): string {
  const draw = ({ content }: Arrival): string =>
    defects.includes('per-chunk-markdown') ? content.replace(/\*\*(.+?)\*\*/g, '$1') : content;
  let sent = arrivals.map(draw).join('');
  if (defects.includes('drops-quotes')) sent = sent.replace(/^>.*/gm, '');
  if (defects.includes('lost-middle') && sent.length > 600) return sent.slice(0, 300) + sent.slice(-300);
  if (defects.includes('ascii-only')) return sent.replace(/\P{ASCII}/gu, '?');
  if (defects.includes('shown-twice')) return `${sent}\n${sent}`;
  return defects.includes('no-spaces') ? sent.replaceAll(' ', '') : sent;
}

function drawingWork({ arrivals: { length }, costs, factor }: RenderJob, reflows: number): MainThreadWork[] {
  const layouts = Math.max(1, costs.layoutCount ?? length);
  const layoutMs = (costs.layoutDurationMs ?? 1 + 0.3 * length) * factor;
  return [
    ...times(layouts, { kind: 'layout', ms: layoutMs / layouts } as const),
    ...times(reflows, { kind: 'layout', ms: 0.05 * factor, isForced: true } as const),
    ...times(reflows, { kind: 'style', ms: 0, isForced: true } as const),
    ...(['style', 'frame', 'paint', 'layerize'] as const).flatMap((kind) => times(length, { kind, ms: 0 })),
  ];
}

function chatMarks({ startMs, endMs }: Span, firstTokenAtMs: number, factor: number): PageEvents['marks'] {
  return Object.entries({
    'request/start': startMs,
    'request/uiUpdated': startMs + factor,
    'request/willCollectInstructions': startMs,
    'request/didCollectInstructions': startMs + 10 * factor,
    'agent/willInvoke': startMs,
    'request/firstToken': firstTokenAtMs,
    'agent/didInvoke': endMs,
  }).map(([name, atMs]) => ({ name: `code/chat/${name}`, atMs }));
}

function aFunction(name: string, thread: string, selfMs: number): ProfiledFunction {
  return { key: `${thread} ${name}`, name, thread, file: 'fake-chat.ts', line: 1, selfMs };
}

function times<T>(count: number, item: T): T[] {
  return new Array<T>(count).fill(item);
}
