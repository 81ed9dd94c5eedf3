import { AppDied, messageOf } from '../core/errors.ts';
import type {
  ActionOf,
  ActionOutcome,
  Chat,
  ChatAction,
  ShownChat,
  ShownThread,
} from '../core/ports/chat.ts';
import { type Connection, type FakeCall, FakeConversation, type FakeExchange } from './fake-conversation.ts';
import { DEFAULT_COSTS, type FakeHabits } from './fake-host-profile.ts';
import type { FakeMemory } from './fake-memory.ts';
import { render, shownText } from './fake-rendering.ts';
import { FakeThread } from './fake-thread.ts';

export interface FakeApp extends Connection {
  readonly memory: FakeMemory;
  /** A crash aborts it. */
  readonly life: AbortController;
  /** How much slower than usual the next reply is. */
  nextFactor(): number;
  crashesNow(): boolean;
}

type Outcome = ActionOutcome | undefined;

const MAX_LISTED = 8;
const REOPEN_MS = 30;
/** Of a list that keeps few rows. */
const KEPT_TURNS = 2;

/** A chat in memory: a transcript, what each reply costs, and the demo's defects. */
export class FakeChat implements Chat {
  readonly actions: Chat['actions'];
  readonly reloadsForNewChat: boolean;
  readonly thread = new FakeThread(() =>
    this.shown.map((each) => `${each.question}\n${this.textOf(each)}`).join('\n'),
  );
  /** Those that have ended since the list was last emptied, for the instruments. */
  ended: FakeExchange[] = [];
  isTraced = false;
  /** Told of each change to a reply, while one is watched. */
  onChange: (() => void) | undefined;
  draft = '';
  hasFocus = false;
  readonly #app: FakeApp;
  readonly #streaming = new Set<FakeExchange>();
  #open: FakeConversation;
  #left: FakeConversation[] = [];
  #selection = '';
  #ran = '';
  /** It tells of a failure whose turn has left the thread. */
  #toast = false;
  #sentCount = 0;
  #hiddenChunkCount = 0;
  #watched: readonly string[] = [];
  #flickered: string[] = [];

  readonly #take: {
    readonly [Kind in ChatAction['kind']]: (action: ActionOf<Kind>) => unknown;
  } = {
    enter: ({ text }) => {
      [this.draft, this.hasFocus] = [text, true];
    },
    submit: () => this.#submit(),
    'new-chat': () => {
      const unfinished = this.#switchTo(new FakeConversation(this.#app));
      if (this.#has('stray-reply')) this.shown.push(...unfinished);
      this.ended = [];
      this.#app.memory.noteNewChat(this.reloadsForNewChat);
    },
    'open-chat': (wanted) => this.#reopen(wanted),
    'delete-chat': async (wanted) => {
      const outcome = await this.#reopen(wanted);
      const chat = this.#open;
      if (outcome) return outcome;
      chat.queue.length = 0;
      if (!this.#has('deleted-chat-returns')) chat.reply?.request.abort('deleted');
      this.#open = new FakeConversation(this.#app);
      return undefined;
    },
    reload: () => this.#reload(),
    stop: () => {
      const reply = this.#has('stop-hits-other-chat') ? [...this.#streaming].at(-1) : this.#reply;
      if (!reply || this.#has('stop-ignored')) return;
      this.#open.isPaused = this.#habits.queueAfterStop === 'pauses' || this.#has('queue-stays-paused');
      if (this.#has('stop-flickers')) this.#flickered = [...this.#watched];
      if (this.#has('stop-wipes-text')) reply.arrivals.length = reply.rounds.length = 0;
      reply.stoppedAtMs = this.#app.clock.now();
      reply.request.abort('stopped');
    },
    regenerate: () => this.#askAnew(this.shown.at(-1), this.#has('regenerate-sends-old-reply')),
    retry: () => this.#askAnew(this.shown.at(-1), this.#has('retry-keeps-half')),
    edit: ({ text, newText }) =>
      this.#askAnew(
        this.shown.find(({ question }) => question.includes(text)),
        false,
        newText,
      ),
    approve: () => this.#decide(true),
    deny: () => this.#decide(false),
    copy: ({ text }) => ({
      copied: this.shown.map((each) => this.textOf(each)).find((each) => each.includes(text)),
    }),
    'copy-code': ({ text }) => {
      const blocks = this.shown.flatMap((each) => this.textOf(each).split(/^```.*\n/m));
      const copied = blocks.find((block, index) => index > 0 && block.includes(text));
      return { copied: this.#has('copy-loses-indent') ? copied?.replace(/^ +/gm, '') : copied };
    },
    'try-menu': () => ({ refusal: 'the reply has no menu' }),
    focus: () => {
      this.hasFocus = !(this.#reply && this.#has('input-locked'));
      return this.hasFocus ? undefined : { refusal: 'it does not take the focus' };
    },
    type: ({ text }) => {
      if (this.hasFocus) this.draft += text;
      if (this.hasFocus && this.#reply) this.#reply.hasTyped = true;
    },
    compose: ({ text }) => {
      this.draft += text;
      if (this.#has('ime-sends')) this.#submit();
    },
    scroll: ({ px }) => {
      this.thread.scrollBy(px);
      if (this.#reply) this.#reply.hasScrolled = true;
    },
    reveal: ({ text }) => {
      if (!this.thread.placesOf([text])[text]) return { refusal: 'it is not in the page' };
      this.thread.scrollTo(text);
      return this.#has('clipped-code') && this.thread.isBeyondEdge(text)
        ? { refusal: 'it is cut off' }
        : undefined;
    },
    select: ({ text }) => {
      if (!this.thread.placesOf([text])[text]) return { refusal: 'it cannot be selected' };
      this.#selection = text;
      return undefined;
    },
    // Plain text has no folds, links, packets or width.
    resize: () => {},
    unfold: () => {},
    'follow-links': () => {},
    occupy: () => {},
  };

  constructor(app: FakeApp) {
    const kinds = Object.keys(this.#take) as ChatAction['kind'][];
    this.actions = kinds.filter((kind) => kind !== 'open-chat' || app.profile.hasChatList !== false);
    this.reloadsForNewChat = app.profile.resetReloads === true;
    this.#app = app;
    this.#open = new FakeConversation(app);
    app.life.signal.addEventListener('abort', () => {
      for (const { request } of this.#streaming) request.abort(app.life.signal.reason);
      this.onChange?.();
    });
  }

  get shown(): FakeExchange[] {
    return this.#open.shown;
  }

  textOf({ arrivals }: FakeExchange): string {
    return shownText(arrivals, this.#app.defects);
  }

  async do(action: ChatAction): Promise<Outcome> {
    this.#app.life.signal.throwIfAborted();
    return (this.#take[action.kind] as (action: ChatAction) => Outcome)(action);
  }

  async view(phrases: readonly string[], watched?: readonly string[]): Promise<ShownChat> {
    this.#app.life.signal.throwIfAborted();
    const rows = this.#habits.rows === 'are few' ? this.shown.slice(-KEPT_TURNS) : this.shown;
    const replies = rows.map((each) => {
      const thinking =
        this.#habits.thinking === 'is hidden' ? [] : each.rounds.map((round) => round.thinking);
      const results = each.rounds.flatMap(({ calls }) => calls.flatMap(({ result = [] }) => result));
      return [...thinking, ...(watched ? results : []), this.textOf(each)].filter(Boolean).join('\n');
    });
    this.#watched = watched ?? [];
    return {
      reply: replies.at(-1) ?? '',
      replyId: String(this.shown.at(-1)?.submittedAtMs ?? ''),
      replies: replies.join('\n'),
      busy: this.#reply !== undefined,
      draft: this.draft,
      selection: this.#selection,
      places: this.thread.placesOf(phrases),
      ran: this.#ran,
      thread: watched && this.#threadOf(rows, replies),
    };
  }

  #threadOf(rows: readonly FakeExchange[], replies: readonly string[]): ShownThread {
    const text = rows.map(({ question }, index) => `${question}\n${replies[index]}`).join('\n');
    const failed = this.#has('silent-failure')
      ? []
      : this.shown.filter(
          ({ isBusy, error, arrivals, request }) =>
            error !== undefined ||
            (!isBusy && !request.signal.aborted && !arrivals.some(({ content }) => content)),
        );
    return {
      text,
      page: [text, ...this.#open.queue].join('\n'),
      hidesAbove: rows.length < this.shown.length,
      hidesBelow: false,
      approvalCount: this.#waitingCalls.length,
      alertCount: failed.length + Number(this.#toast),
      inputHasFocus: this.hasFocus,
      inputTakesLines: true,
      flickered: this.#flickered.splice(0),
    };
  }

  /** The one that is under way in the open chat. */
  get #reply(): FakeExchange | undefined {
    return this.#open.reply;
  }

  get #habits(): FakeHabits {
    return this.#app.profile.habits ?? {};
  }

  get #waitingCalls(): FakeCall[] {
    return this.shown.at(-1)?.rounds.flatMap(({ calls }) => calls.filter(({ decide }) => decide)) ?? [];
  }

  #has(defect: string): boolean {
    return this.#app.defects.includes(defect);
  }

  /** Gives the replies that were under way. */
  #switchTo(chat: FakeConversation): FakeExchange[] {
    const unfinished = this.shown.filter(({ isBusy }) => isBusy);
    if (this.#app.profile.cancelsOnLeave) for (const { request } of unfinished) request.abort('left');
    this.#left = [this.#open, ...this.#left]
      .filter((each) => each !== chat && each.shown.length > 0)
      .slice(0, MAX_LISTED);
    [this.#open, this.#selection, this.thread.follows] = [chat, '', true];
    return unfinished;
  }

  async #reopen({ text, others = [] }: ActionOf<'open-chat' | 'delete-chat'>): Promise<Outcome> {
    const { clock, life } = this.#app;
    const has = (each: FakeExchange): boolean =>
      [text, ...others].some((words) => `${each.question} ${this.textOf(each)}`.includes(words));
    const chat = this.#left.find(({ shown }) => shown.some(has));
    if (!chat) return { refusal: 'The chat that was left is not in the list.' };
    const msPerMessage = this.#has('slow-reopen') ? 5 : 0.1;
    await clock.sleepUntil(clock.now() + REOPEN_MS + msPerMessage * chat.messages.length, life.signal);
    const { shown } = this.#open;
    const unfinished = this.#switchTo(chat);
    if (this.#has('switch-loses-reply')) shown.splice(shown.length - unfinished.length);
    return undefined;
  }

  #reload(): void {
    const { reload } = this.#habits;
    for (const chat of [this.#open, ...this.#left]) {
      const last = chat.shown.at(-1);
      const isLost =
        this.#has('reload-loses-reply') || (this.#has('background-reply-unsaved') && last?.endedUnseen);
      if (last && !last.isBusy && isLost) last.arrivals.length = last.rounds.length = 0;
      chat.queue.length = 0;
    }
    for (const { request } of this.#streaming) request.abort('reloaded');
    const isForgotten = this.reloadsForNewChat || reload === 'forgets all';
    if (isForgotten || reload === 'lists the chats') this.#switchTo(new FakeConversation(this.#app));
    if (isForgotten) this.#left = [];
    this.draft = '';
  }

  #decide(isApproved: boolean): Outcome {
    const call = this.#waitingCalls.find(({ result }) => result === undefined) ?? this.#waitingCalls[0];
    call?.decide?.(isApproved);
    return call ? undefined : { refusal: 'no call waits' };
  }

  #askAnew(old: FakeExchange | undefined, sendsOld: boolean, edited?: string): Outcome {
    if (!old || this.#reply) return { refusal: 'the chat has no such control now' };
    const [, ...later] = this.shown.splice(this.shown.indexOf(old));
    const strays = sendsOld ? [{ ...old, question: '' }] : this.#has('edit-keeps-later-turns') ? later : [];
    this.#start(this.#open, edited ?? old.question, strays).decision = old.decision;
    return undefined;
  }

  #submit(): void {
    const { profile, life, crashesNow } = this.#app;
    const {
      whileBusy = this.#has('queued-message-lost') || this.#has('queue-stays-paused') ? 'queues' : 'refuses',
    } = this.#habits;
    if (
      (this.#reply && whileBusy === 'refuses') ||
      this.draft.trim() === '' ||
      profile.dropsMessage?.(this.#sentCount + 1)
    )
      return;
    // A greeting or a warm-up is watched but not traced, and never crashes.
    if ((this.isTraced || !this.onChange) && crashesNow()) life.abort(new AppDied('The page crashed.'));
    const question = this.#has('question-mangled') ? this.draft.replace(/<[^>]*>/g, '') : this.draft;
    [this.draft, this.#toast] = ['', false];
    this.#sentCount += 1;
    if (!this.#reply || !this.#has('queue-stays-paused')) this.#open.isPaused = false;
    if (!this.#reply) return void this.#start(this.#open, question);
    if (!this.#has('queued-message-lost')) this.#open.queue.push(question);
    if (whileBusy === 'interrupts') this.#reply.request.abort('interrupted');
  }

  #start(chat: FakeConversation, question: string, strays: readonly FakeExchange[] = []): FakeExchange {
    const { clock, profile } = this.#app;
    const exchange: FakeExchange = {
      question,
      submittedAtMs: clock.now(),
      request: new AbortController(),
      arrivals: [],
      rounds: [],
      isBusy: true,
    };
    if (this.#has('no-follow')) this.thread.scrollBy(-1);
    else this.thread.follows = true;
    chat.shown.push(exchange);
    if (profile.pinsQuestion) this.thread.scrollTo(question);
    this.#streaming.add(exchange);
    // It rejects only when the host ends.
    this.#answer(chat, exchange, strays).then(
      () => this.#goOn(chat, exchange),
      () => {},
    );
    return exchange;
  }

  /** What follows the end of a reply. */
  #goOn(chat: FakeConversation, exchange: FakeExchange): void {
    exchange.endedUnseen = chat !== this.#open;
    if (this.#has('deleted-chat-returns') && exchange.endedUnseen && !this.#left.includes(chat))
      this.#left.unshift(chat);
    const goesBack =
      this.#habits.failedQuestion === 'goes back to the input' && !exchange.endedUnseen && this.draft === '';
    if (exchange.error !== undefined && (goesBack || this.#has('failure-drops-question'))) {
      chat.shown.splice(chat.shown.indexOf(exchange), 1);
      [this.draft, this.#toast] = [goesBack ? exchange.question : this.draft, true];
    }
    const next = chat.isPaused || chat.reply ? undefined : chat.queue.shift();
    if (next !== undefined) this.#start(chat, next);
  }

  async #answer(
    chat: FakeConversation,
    exchange: FakeExchange,
    strays: readonly FakeExchange[],
  ): Promise<void> {
    const { clock, profile, defects, memory, life } = this.#app;
    // Those that fill a long thread have tags of their own.
    const opening = chat.shown.find(({ question }) => !question.includes('chatrig~thread'))?.question ?? '';
    const costs = profile.costs?.({ opening, measured: this.isTraced }) ?? DEFAULT_COSTS;
    const [factor, hiddenBefore] = [this.#app.nextFactor(), this.#hiddenChunkCount];
    const requestMs = costs.requestMs * factor + (this.#has('slow-first-token') ? 300 : 0);
    await clock.sleepUntil(clock.now() + requestMs, life.signal);
    await chat
      .ask(exchange, strays, () => this.#drawChunk(exchange))
      .catch((error: unknown) => {
        if (!exchange.request.signal.aborted) exchange.error = messageOf(error);
      });
    const hiddenChunkCount = this.#hiddenChunkCount - hiddenBefore;
    const rendering = render({
      ...exchange,
      costs,
      factor,
      defects,
      messageCount: chat.messages.length,
      hiddenChunkCount,
      nowMs: clock.now(),
      isVsCode: profile.isVsCode,
    });
    await clock.sleepUntil(rendering.span.endMs, life.signal);
    this.#streaming.delete(exchange);
    exchange.rendering = rendering;
    exchange.isBusy =
      (exchange.error !== undefined && this.#has('stays-busy')) ||
      (exchange.request.signal.reason === 'reloaded' && this.#has('reload-stays-busy'));
    if (chat === this.#open) this.ended.push(exchange);
    memory.noteReply();
    if (this.#has('clears-draft')) this.draft = '';
    // The one kind of script that it understands: a handler that adds a word to `chatrigRan`.
    const handlers = this.#has('raw-html')
      ? rendering.text.matchAll(/^<.* on\w+="[^"]*chatrigRan,'([^']*)'/gm)
      : [];
    for (const [, word] of handlers) this.#ran += `,${word}`;
    this.onChange?.();
  }

  #drawChunk(exchange: FakeExchange): void {
    if (!this.shown.includes(exchange)) this.#hiddenChunkCount += 1;
    else if (this.#has('scroll-jump')) this.thread.follows = true;
    if (this.#has('redraws-reply')) this.#selection = '';
    this.onChange?.();
  }
}
