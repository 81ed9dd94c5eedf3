import { ChatrigError } from '../core/errors.ts';
import type { Chat, Host, LaunchOptions, Meter, Screen } from '../core/ports/host-driver.ts';
import type { Instruments, Span } from '../core/ports/instruments.ts';
import { actionsOf } from '../core/scenario/user-actions.ts';
import { FakeChats } from './fake-chats.ts';
import { FakeConversation } from './fake-conversation.ts';
import { defectsOf } from './fake-host-profile.ts';
import { fakeInstruments } from './fake-instruments.ts';
import { FakeMemory } from './fake-memory.ts';
import { FakeMeter } from './fake-meter.ts';
import { type FakeBuild, FakeReplies } from './fake-replies.ts';
import { FakeUi } from './fake-ui.ts';
import { FakeUser } from './fake-user.ts';

const READY_MS = 300;
const PROCESSES = [
  { id: 'renderer', role: 'page', label: 'the page' },
  { id: 'worker', role: 'worker', label: 'the worker fake-chat.ts' },
];

/** One launch of a chat UI that exists only in memory. */
export class FakeHost implements Host {
  readonly workspace: string | undefined;
  readonly memory: FakeMemory;
  readonly meter: Meter;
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
    const meter = new FakeMeter({ heaps: this.memory.heaps, signal: this.#life.signal, files });
    this.meter = meter;
    const replies = new FakeReplies({
      build,
      chats: this.#chats,
      meter,
      memory: this.memory,
      defects: this.#defects,
      cpuThrottle: options.cpuThrottle ?? 1,
      life: this.#life,
    });
    this.user = new FakeUser({
      pixelRatio: options.pixelRatio ?? 1,
      chats: this.#chats,
      profile,
      defects: this.#defects,
      signal: this.#life.signal,
      onSubmit: () => replies.noteSubmit(),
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
      replies.noteNewChat();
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
        replies.send(message, expected, actions),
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
      replies: () => replies.recent,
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

  readonly screen: Screen = {
    saveScreenshot: async (path) => !this.#closed && this.#build.files.add(path).has(path),
    recentLog: () => (this.#life.signal.aborted ? 'fake: the page is gone' : ''),
  };

  async checkAlive(): Promise<void> {
    this.#life.signal.throwIfAborted();
  }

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
}
