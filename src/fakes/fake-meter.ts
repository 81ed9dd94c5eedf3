import { ChatrigError } from '../core/errors.ts';
import { readingsFrom } from '../core/metrics/readings.ts';
import type { HeapId, Meter, Profiling, Recording } from '../core/ports/host-driver.ts';
import type { MainThreadTrace, Span } from '../core/ports/instruments.ts';
import { sum } from '../core/stats/descriptive.ts';
import type { Rendering } from './fake-rendering.ts';

export type Reply = Rendering & { readonly span: Span };

interface FakeMeterSetup {
  readonly heaps: readonly HeapId[];
  readonly signal: AbortSignal;
  readonly files: Set<string>;
}

/** Sums up the replies that are noted during a trace or a profile. */
export class FakeMeter implements Meter {
  readonly #setup: FakeMeterSetup;
  watching: { readonly measured: boolean; readonly replies: Reply[] } | undefined;

  constructor(setup: FakeMeterSetup) {
    this.#setup = setup;
  }

  readonly record = async (): Promise<Recording> => {
    const end = this.#watch(true);
    const finishAsTrace = async (): Promise<MainThreadTrace> => {
      const replies = end();
      return {
        cpuMs: sum(replies.map((reply) => reply.mainThreadCpuMs)),
        work: replies.flatMap(({ work }) => work),
      };
    };
    return {
      finishAsTrace,
      finish: (spans) =>
        finishAsTrace().then((trace) => (spans.length > 0 ? readingsFrom('trace', trace) : {})),
    };
  };

  readonly profile = async (): Promise<Profiling> => {
    const end = this.#watch(false);
    return {
      finish: async (pathPrefix) => {
        const functions = end().flatMap((reply) => reply.functions);
        const names = [...this.#setup.heaps.map((heap) => `${heap}.cpuprofile`), 'trace.json'];
        const files = pathPrefix === undefined ? [] : names.map((name) => `${pathPrefix}-${name}`);
        for (const file of files) this.#setup.files.add(file);
        return { files, functions };
      },
    };
  };

  #watch(measured: boolean): () => Reply[] {
    this.#setup.signal.throwIfAborted();
    if (this.watching) throw new ChatrigError('host', 'A trace is already running.');
    const replies: Reply[] = [];
    this.watching = { measured, replies };
    return () => {
      this.#setup.signal.throwIfAborted();
      this.watching = undefined;
      return replies;
    };
  }
}
