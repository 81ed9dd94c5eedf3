import type { CDPSession } from 'playwright';
import { MIN_NAMED_CALLS } from '../../../core/blame/rank-calls.ts';
import type { Counts, Instrument } from '../../../core/ports/instruments.ts';
import { sum } from '../../../core/stats/descriptive.ts';
import { ScriptResolver } from '../cdp/script-resolver.ts';
import { ask } from '../reader-client.ts';
import type { OpenSurface } from '../surfaces/surface.ts';

/** Counts the calls on the chat's main thread, and its changes to the DOM. V8 optimises no code meanwhile. */
export function countsInstrument(surface: OpenSurface, session: CDPSession): Instrument<Counts> {
  const scripts = new ScriptResolver(session);
  return async () => {
    const frame = await surface.frame();
    await ask(frame, 'startCountingChanges');
    await session.send('Profiler.enable');
    await session.send('Profiler.startPreciseCoverage', { callCount: true, detailed: false });
    return {
      async finish() {
        const { result } = await session.send('Profiler.takePreciseCoverage');
        const domChangeCount = await ask(frame, 'stopCountingChanges');
        if (domChangeCount === undefined) return { unavailable: 'the page was replaced meanwhile' };
        const called = result
          // A script with no address is one that Playwright put in.
          .filter(({ url }) => url !== '' && !url.startsWith('chatrig:'))
          .flatMap(({ scriptId, url, functions }) =>
            functions.flatMap(({ functionName, ranges: [whole] }) =>
              whole ? { scriptId, url, functionName, ...whole } : [],
            ),
          );
        const named = called.filter(({ count }) => count >= MIN_NAMED_CALLS);
        await scripts.load(named);
        const functions = named.map((each) => ({ ...scripts.resolveRange(each), calls: each.count }));
        return { callCount: sum(called.map(({ count }) => count)), domChangeCount, functions };
      },
      async release() {
        await session.send('Profiler.stopPreciseCoverage');
        await session.send('Profiler.disable');
        await ask(frame, 'stopCountingChanges');
      },
    };
  };
}
