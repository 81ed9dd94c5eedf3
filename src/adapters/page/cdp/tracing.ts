import type { CDPSession } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';

/** Times are in microseconds; `tts` and `tdur` are the thread's CPU time. */
export interface TraceEvent {
  readonly name: string;
  readonly ph: string;
  readonly pid: number;
  readonly tid: number;
  readonly ts: number;
  readonly dur?: number;
  readonly tts?: number;
  readonly tdur?: number;
  readonly args?: { readonly data?: { readonly type?: string } };
}

/**
 * The second is for `RunMicrotasks`, in which script can force a layout. DevTools also records
 * `disabled-by-default-devtools.timeline`, which costs VS Code a fifth more CPU, so samples do not.
 */
export const TIMELINE_CATEGORIES = ['devtools.timeline', 'v8.execute'];

export const BUFFER_KB = 1024 * 1024;

export interface Trace {
  /** Ends the trace and hands over its events in batches, so that they need not all be held. */
  end(onEvents: (events: readonly TraceEvent[]) => void): Promise<void>;
}

/** Whole events of these categories, or what a Perfetto config asks for. */
export type TraceRequest = { readonly categories: readonly string[] } | { readonly perfettoConfig: string };

export async function startTrace(session: CDPSession, request: TraceRequest): Promise<Trace> {
  await session.send('Tracing.start', {
    transferMode: 'ReportEvents',
    ...('perfettoConfig' in request
      ? request
      : {
          traceConfig: {
            recordMode: 'recordUntilFull',
            traceBufferSizeInKb: BUFFER_KB,
            includedCategories: [...request.categories],
            excludedCategories: ['*'],
          },
        }),
  });
  return {
    async end(onEvents) {
      const onData = ({ value }: { value: unknown[] }): void => onEvents(value as TraceEvent[]);
      session.on('Tracing.dataCollected', onData);
      try {
        const complete = new Promise<boolean>((resolve) => {
          session.once('Tracing.tracingComplete', ({ dataLossOccurred }) => resolve(dataLossOccurred));
        });
        await session.send('Tracing.end');
        if (await complete) {
          throw new ChatrigError(
            'host',
            'The browser dropped trace events, so the counts would be too low.',
            {
              hint: 'Use a shorter scenario.',
            },
          );
        }
      } finally {
        session.off('Tracing.dataCollected', onData);
      }
    },
  };
}
