import { ChatrigError, ReplyNotShown } from '../core/errors.ts';
import { readingsFrom } from '../core/metrics/readings.ts';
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
import type { Instruments, MainThreadTrace, PageEvents, Span } from '../core/ports/instruments.ts';
import { actionsOf, DEFAULT_AFTER_LETTERS, type UserAction } from '../core/scenario/user-actions.ts';
import { sum } from '../core/stats/descriptive.ts';
import { FakeChats, lettersOf } from './fake-chats.ts';
import { FakeConversation } from './fake-conversation.ts';
import { DEFAULT_COSTS, defectsOf, type FakeHostProfile } from './fake-host-profile.ts';
import { fakeInstruments } from './fake-instruments.ts';
import { FakeMemory } from './fake-memory.ts';
import { type Arrival, type Rendering, render } from './fake-rendering.ts';
import { FakeUi } from './fake-ui.ts';
import { FakeUser } from './fake-user.ts';
import type { InMemoryLlm } from './in-memory-llm.ts';

/** What a launch shares with its driver. */
export interface FakeBuild {
  readonly llm: InMemoryLlm;
  readonly clock: Clock;
  readonly profile: FakeHostProfile;
  /** The paths that a real host would have written. */
  readonly files: Set<string>;
  /** How much slower than usual this launch is, and then each reply of it. */
  readonly launchFactor: number;
  nextFactor(): number;
  crashesNow(): boolean;
  onClose(): void;
}

const STOP_MS = 10;
const READY_MS = 300;
const PROCESSES = [
  { id: 'renderer', role: 'page', label: 'the page' },
  { id: 'worker', role: 'worker', label: 'the worker fake-chat.ts' },
];

type Reply = Rendering & { readonly span: Span };

/** One launch of a chat UI that exists only in memory. */
export class FakeHost implements Host {
  readonly workspace: string | undefined;
  readonly memory: FakeMemory;
  readonly chat: Chat;
  readonly instruments: Instruments;
  readonly ui: FakeUi;
  readonly user: FakeUser;
  readonly #build: FakeBuild;
  readonly #options: LaunchOptions;
  readonly #defects: readonly string[];
  readonly #life = new AbortController();
  readonly #onAbort = (): void => this.#life.abort(this.#options.signal?.reason);
  readonly #chats: FakeChats;
  #watching: { readonly measured: boolean; readonly replies: Reply[] } | undefined;
  /** Those that `user` has got in the open chat. */
  #unwatched: Reply[] = [];
  #closed = false;

  constructor(build: FakeBuild, options: LaunchOptions) {
    const { profile, files } = build;
    this.#build = build;
    this.#options = options;
    this.#defects = defectsOf(profile, options.settings ?? {});
    this.#chats = new FakeChats({
      clock: build.clock,
      signal: this.#life.signal,
      newConversation: () => this.#newConversation(),
      cancelsOnLeave: profile.cancelsOnLeave === true,
      reopenMsPerMessage: this.#defects.includes('slow-reopen') ? 5 : 0.1,
    });
    this.workspace = (profile.hasWorkspace ?? profile.tools) ? '/workspace' : undefined;
    this.memory = new FakeMemory({
      heaps: profile.isVsCode ? ['renderer', 'extensionHost'] : ['renderer'],
      defects: this.#defects,
      leakMbPerReply: profile.leakMbPerReply ?? 0,
      holders: profile.holders ?? [],
      truncatesSnapshots: profile.truncatesSnapshots === true,
      clock: build.clock,
      checkAlive: () => this.#life.signal.throwIfAborted(),
      onFile: (path) => files.add(path),
    });
    this.user = new FakeUser({
      pixelRatio: options.pixelRatio ?? 1,
      chats: this.#chats,
      profile,
      defects: this.#defects,
      signal: this.#life.signal,
      onSubmit: () => this.#noteSubmit(),
    });
    const reopen = async (shownText: string): Promise<Span> => {
      const left = this.#chats.open;
      const span = await this.#chats.reopen(shownText);
      this.user.noteSwitch(left, false);
      return span;
    };
    const leave = async (): Promise<void> => {
      const left = this.#chats.open;
      this.#chats.leave();
      this.user.noteSwitch(left, true);
      this.#unwatched = [];
      this.memory.noteNewChat(this.chat.resetReloads);
    };
    this.chat = {
      canStop: true,
      takesActions: true,
      resetReloads: profile.resetReloads === true,
      reset: leave,
      leave,
      post: (message, { endingPattern }, isOpening) =>
        this.#chats
          .post(message, isOpening ? new RegExp(endingPattern) : undefined)
          .then(() => this.memory.noteReply()),
      reopen: profile.hasChatList === false ? undefined : reopen,
      send: (message, expected, interaction, actions = actionsOf({ interaction })) =>
        this.#send(message, expected, actions),
    };
    this.instruments = fakeInstruments({
      clock: build.clock,
      signal: this.#life.signal,
      processes: [
        ...PROCESSES,
        ...(profile.isVsCode
          ? [{ id: 'extensionHost', role: 'extensionHost', label: 'the extension host' }]
          : []),
        ...(profile.hasServer ? [{ id: 'server', role: 'server', label: 'the server' }] : []),
      ],
      readyMs: build.launchFactor * READY_MS + (this.#defects.includes('slow-load') ? 3_000 : 0),
      replies: () => this.#watching?.replies ?? this.#unwatched,
    });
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
      toolDetails: profile.toolDetails,
      defects: this.#defects,
    });
  }

  #watch(measured: boolean): () => Reply[] {
    this.#life.signal.throwIfAborted();
    if (this.#watching) throw new ChatrigError('host', 'A trace is already running.');
    const replies: Reply[] = [];
    this.#watching = { measured, replies };
    return () => {
      this.#life.signal.throwIfAborted();
      this.#watching = undefined;
      return replies;
    };
  }

  #crashIfDue(): void {
    if (this.#build.crashesNow()) this.#life.abort(new ChatrigError('host', 'The page crashed.'));
  }

  #noteSubmit(): (arrivals: readonly Arrival[]) => void {
    const { clock } = this.#build;
    const [startMs, replies] = [clock.now(), this.#unwatched];
    this.#crashIfDue();
    return (arrivals) => {
      const rendering = render({
        submittedAtMs: startMs,
        arrivals,
        costs: DEFAULT_COSTS,
        factor: 1,
        defects: this.#defects,
        actions: [],
        repetitive: false,
        messageCount: 0,
        hiddenChunkCount: 0,
      });
      replies.push({ ...rendering, span: { startMs, endMs: clock.now() } });
    };
  }

  async #send(message: string, expected: ExpectedReply, actions: readonly UserAction[]): Promise<ShownReply> {
    const { clock, profile } = this.#build;
    const { signal } = this.#life;
    const defects = this.#defects;
    const measured = this.#watching?.measured === true;
    if (measured) this.#crashIfDue();
    const costs =
      profile.costs?.({ opening: this.#chats.open.opening ?? message, measured }) ?? DEFAULT_COSTS;
    const factor = this.#build.nextFactor() * (this.#options.cpuThrottle ?? 1);
    const startMs = clock.now();
    await clock.sleepUntil(
      startMs + costs.requestMs * factor + (defects.includes('slow-first-token') ? 300 : 0),
      signal,
    );

    const stop = actions.find(({ kind }) => kind === 'stop');
    const stops = stop !== undefined;
    const hiddenBefore = this.#chats.hiddenChunkCount;
    const arrivals = await this.#chats.open.ask(
      message,
      (soFar) => !stop || lettersOf(soFar).length < (stop.afterLetters ?? DEFAULT_AFTER_LETTERS),
    );
    const rendering = render({
      submittedAtMs: startMs,
      arrivals,
      costs,
      factor,
      defects,
      actions,
      repetitive: expected.repetitive,
      messageCount: this.#chats.open.messageCount,
      hiddenChunkCount: this.#chats.hiddenChunkCount - hiddenBefore,
    });
    const { frames } = rendering;
    const endMs = Math.max(clock.now(), frames.at(-1)?.atMs ?? 0) + (stops ? STOP_MS : 0);
    await clock.sleepUntil(endMs, signal);
    this.memory.noteReply();
    const span = { startMs, endMs };
    this.#watching?.replies.push({ ...rendering, span });
    if (frames.length === 0) throw new ReplyNotShown('No reply is on screen.');
    if (!stops && !new RegExp(expected.endingPattern).test(frames.at(-1)?.tail ?? '')) {
      throw new ReplyNotShown("The reply's last words are not on screen.");
    }
    const events: PageEvents = {
      ...rendering.events,
      marks: profile.isVsCode ? chatMarks(span, arrivals[0]?.atMs ?? endMs, factor) : [],
      stopping: stops ? { startMs: endMs - STOP_MS, endMs } : undefined,
    };
    const readings = { ...readingsFrom('events', [events]), ...readingsFrom('errors', rendering.errors) };
    return { span, idleAtMs: endMs, frames, longTasks: events.longTasks, events, readings };
  }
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
