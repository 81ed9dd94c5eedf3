import type { CDPSession } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { Instrument, MainThreadTrace } from '../../../core/ports/instruments.ts';
import { essentialsOf, mainThreadTrace } from '../cdp/main-thread-trace.ts';
import { sampleTraceConfig } from '../cdp/sample-trace-config.ts';
import { startTrace, type TraceEvent } from '../cdp/tracing.ts';
import type { ChatPage } from '../chat-actions.ts';
import { CLOCK_MARK } from '../in-page/protocol.ts';
import { ask, pageTimesOn } from '../reader-client.ts';

/** What the chat's main thread does. A browser runs one trace at a time. */
export function traceInstrument(
  { surface, progress }: ChatPage,
  session: CDPSession,
): Instrument<MainThreadTrace> {
  return async ({ types = false }) => {
    const frame = await surface.frame();
    const onClock = await pageTimesOn(progress.clock, frame);
    await ask(frame, 'startNotingReads');
    // Only its arguments tell a key's event from any other.
    const trace = await startTrace(session, { perfettoConfig: sampleTraceConfig({ withArguments: types }) });
    let isEnded = false;
    return {
      async finish({ spans }) {
        // One event that both clocks saw ties the trace to the spans, and shows which thread is the chat's.
        const { stampedAtMs, readsAtMs } = await ask(frame, 'stampTrace');
        let stamp: TraceEvent | undefined;
        const kept: TraceEvent[] = [];
        isEnded = true;
        await trace.end((events) => {
          for (const event of events) {
            if (event.name === CLOCK_MARK && event.ts > (stamp?.ts ?? 0)) stamp = event;
            const essentials = essentialsOf(event);
            if (essentials) kept.push(essentials);
          }
        });
        if (!stamp) throw new ChatrigError('host', "The trace does not cover the chat's thread.");
        const { pid, tid, ts } = stamp;
        const onTrace = (atMs: number): number => ts + (atMs - onClock(stampedAtMs)) * 1000;
        return mainThreadTrace(
          kept.filter((event) => event.pid === pid && event.tid === tid),
          spans.map(({ startMs, endMs }) => ({ start: onTrace(startMs), end: onTrace(endMs) })),
          readsAtMs.map((atMs) => onTrace(onClock(atMs))),
        );
      },
      async release() {
        if (!isEnded) await trace.end(() => {});
      },
    };
  };
}
