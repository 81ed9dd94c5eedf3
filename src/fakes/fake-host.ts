import { ChatrigError, ReplyNotShown } from '../core/errors.ts';
import { type Readings, sumReadings, unavailable } from '../core/metrics/readings.ts';
import type { Clock } from '../core/ports/clock.ts';
import type {
  Chat,
  ExpectedReply,
  Host,
  LaunchOptions,
  Meter,
  Screen,
  ShownReply,
} from '../core/ports/host-driver.ts';
import type { Interaction } from '../core/scenario/scenario.ts';
import { FakeConversation } from './fake-conversation.ts';
import { DEFAULT_COSTS, defectOf, type FakeHostProfile } from './fake-host-profile.ts';
import { FakeMemory } from './fake-memory.ts';
import { type Rendering, render } from './fake-rendering.ts';
import { FakeUi } from './fake-ui.ts';
import type { InMemoryLlm } from './in-memory-llm.ts';

/** What a launch shares with its driver. */
export interface FakeBuild {
  readonly llm: InMemoryLlm;
  readonly clock: Clock;
  readonly profile: FakeHostProfile;
  /** The paths that a real host would have written. */
  readonly files: Set<string>;
  nextFactor(): number;
  crashesNow(): boolean;
  onClose(): void;
}

const CHUNKS_BEFORE_STOP = 3;
const STOP_MS = 10;
const MARKS = [
  'timeToFirstToken',
  'timeToUIUpdated',
  'instructionCollectionTime',
  'agentInvokeTime',
] as const;

/** One launch of a chat UI that exists only in memory. */
export class FakeHost implements Host {
  readonly workspace: string | undefined;
  readonly memory: FakeMemory;
  readonly chat: Chat;
  readonly ui: FakeUi;
  readonly #build: FakeBuild;
  readonly #options: LaunchOptions;
  readonly #defect: string | undefined;
  readonly #life = new AbortController();
  readonly #onAbort = (): void => this.#life.abort(this.#options.signal?.reason);
  #conversation: FakeConversation;
  #watching: { readonly measured: boolean; readonly replies: Rendering[] } | undefined;
  #closed = false;

  constructor(build: FakeBuild, options: LaunchOptions) {
    const { profile, files } = build;
    this.#build = build;
    this.#options = options;
    this.#defect = defectOf(profile, options.settings ?? {});
    this.#conversation = this.#newConversation();
    this.workspace = profile.tools && '/workspace';
    this.memory = new FakeMemory({
      heaps: profile.isVsCode ? ['renderer', 'extensionHost'] : ['renderer'],
      defect: this.#defect,
      leakMbPerReply: profile.leakMbPerReply ?? 0,
      holders: profile.holders ?? [],
      truncatesSnapshots: profile.truncatesSnapshots === true,
      clock: build.clock,
      checkAlive: () => this.#life.signal.throwIfAborted(),
      onFile: (path) => files.add(path),
    });
    this.chat = {
      canStop: true,
      resetReloads: profile.resetReloads === true,
      reset: async () => {
        this.#life.signal.throwIfAborted();
        this.#conversation = this.#newConversation();
        this.memory.noteNewChat(this.chat.resetReloads);
      },
      send: (message, expected, interaction) => this.#send(message, expected, interaction),
    };
    this.ui = new FakeUi({
      newConversation: () => this.#newConversation(),
      surroundings: profile.surroundings,
      dropsMessage: profile.dropsMessage,
      signal: this.#life.signal,
      files,
    });
    options.signal?.addEventListener('abort', this.#onAbort);
  }

  readonly meter: Meter = {
    record: async () => {
      const end = this.#watch(true);
      return {
        async finish(spans) {
          const replies = end().filter(() => spans.length > 0);
          return sumReadings(replies.map((reply) => reply.traceReadings));
        },
      };
    },
    profile: async () => {
      const end = this.#watch(false);
      return {
        finish: async (pathPrefix) => {
          const functions = end().flatMap((reply) => reply.functions);
          const names = [...this.memory.heaps.map((heap) => `${heap}.cpuprofile`), 'trace.json'];
          const files = pathPrefix === undefined ? [] : names.map((name) => `${pathPrefix}-${name}`);
          for (const file of files) this.#build.files.add(file);
          return { files, functions };
        },
      };
    },
  };

  readonly screen: Screen = {
    saveScreenshot: async (path) => !this.#closed && this.#build.files.add(path).has(path),
    recentLog: () => (this.#life.signal.aborted ? 'fake: the page is gone' : ''),
  };

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.#options.signal?.removeEventListener('abort', this.#onAbort);
    this.#life.abort(new ChatrigError('host', 'The host was closed.'));
    this.#build.onClose();
  }

  #newConversation(): FakeConversation {
    const { llm, clock, profile } = this.#build;
    const { signal } = this.#life;
    return new FakeConversation({
      llm,
      clock,
      signal,
      llmUrl: this.#options.llmUrl,
      tools: profile.tools ?? {},
    });
  }

  #watch(measured: boolean): () => Rendering[] {
    this.#life.signal.throwIfAborted();
    if (this.#watching) throw new ChatrigError('host', 'A trace is already running.');
    const replies: Rendering[] = [];
    this.#watching = { measured, replies };
    return () => {
      this.#life.signal.throwIfAborted();
      this.#watching = undefined;
      return replies;
    };
  }

  async #send(
    message: string,
    expected: ExpectedReply,
    interaction: Interaction | undefined,
  ): Promise<ShownReply> {
    const { clock, profile } = this.#build;
    const { signal } = this.#life;
    const defect = this.#defect;
    const measured = this.#watching?.measured === true;
    if (measured && this.#build.crashesNow()) this.#life.abort(new ChatrigError('host', 'The page crashed.'));
    const costs =
      profile.costs?.({ opening: this.#conversation.opening ?? message, measured }) ?? DEFAULT_COSTS;
    const factor = this.#build.nextFactor() * (this.#options.cpuThrottle ?? 1);
    const startMs = clock.now();
    await clock.sleepUntil(
      startMs + costs.requestMs * factor + (defect === 'slow-first-token' ? 300 : 0),
      signal,
    );

    const stops = interaction === 'stop';
    const arrivals = await this.#conversation.ask(
      message,
      ({ length }) => !stops || length < CHUNKS_BEFORE_STOP,
    );
    const rendering = render({
      arrivals,
      costs,
      factor,
      defect,
      interaction,
      repetitive: expected.repetitive,
    });
    const { frames, longTasks, pageReadings } = rendering;
    const endMs = Math.max(clock.now(), frames.at(-1)?.atMs ?? 0) + (stops ? STOP_MS : 0);
    await clock.sleepUntil(endMs, signal);
    this.memory.noteReply();
    this.#watching?.replies.push(rendering);
    if (frames.length === 0) throw new ReplyNotShown('No reply is on screen.');
    if (!stops && !new RegExp(expected.endingPattern).test(frames.at(-1)?.tail ?? '')) {
      throw new ReplyNotShown("The reply's last words are not on screen.");
    }
    const timeToFirstToken = (arrivals[0]?.atMs ?? endMs) - startMs;
    const marks: Readings = profile.isVsCode
      ? {
          timeToFirstToken,
          timeToUIUpdated: factor,
          instructionCollectionTime: 10 * factor,
          agentInvokeTime: endMs - startMs,
        }
      : unavailable("the UI does not set VS Code's chat marks", ...MARKS);
    const timeToStop = stops ? STOP_MS : { unavailable: 'Stop was not pressed' };
    return {
      span: { startMs, endMs },
      idleAtMs: endMs,
      frames,
      longTasks,
      readings: { ...pageReadings, ...marks, timeToStop },
    };
  }
}
