import { AppDied, messageOf } from '../core/errors.ts';
import type { ActionOf, ActionOutcome, Chat, ChatAction, ShownChat } from '../core/ports/chat.ts';
import { type Connection, FakeConversation, type FakeExchange } from './fake-conversation.ts';
import { DEFAULT_COSTS } from './fake-host-profile.ts';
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

const MAX_LISTED = 3;
const REOPEN_MS = 30;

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
  #open = new FakeConversation();
  #left: FakeConversation[] = [];
  #selection = '';
  #ran = '';
  #sentCount = 0;
  #hiddenChunkCount = 0;

  readonly #take: {
    readonly [Kind in ChatAction['kind']]: (action: ActionOf<Kind>) => unknown;
  } = {
    enter: ({ text }) => {
      [this.draft, this.hasFocus] = [text, true];
    },
    submit: () => this.#submit(),
    'new-chat': () => {
      const unfinished = this.#switchTo(new FakeConversation());
      if (this.#has('stray-reply')) this.shown.push(...unfinished);
      this.ended = [];
      this.#app.memory.noteNewChat(this.reloadsForNewChat);
    },
    'open-chat': ({ text }) => this.#reopen(text),
    stop: () => {
      if (!this.#reply || this.#has('stop-ignored')) return;
      this.#reply.stoppedAtMs = this.#app.clock.now();
      this.#reply.request.abort('stopped');
    },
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
    // Plain text has no folds, links or packets.
    unfold: () => {},
    'follow-links': () => {},
    occupy: () => {},
  };

  constructor(app: FakeApp) {
    const kinds = Object.keys(this.#take) as ChatAction['kind'][];
    this.actions = kinds.filter((kind) => kind !== 'open-chat' || app.profile.hasChatList !== false);
    this.reloadsForNewChat = app.profile.resetReloads === true;
    this.#app = app;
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

  async view(phrases: readonly string[]): Promise<ShownChat> {
    this.#app.life.signal.throwIfAborted();
    const replies = this.shown.map((each) => this.textOf(each));
    return {
      reply: replies.at(-1) ?? '',
      replyId: String(this.shown.at(-1)?.submittedAtMs ?? ''),
      replies: replies.join('\n'),
      busy: this.#reply !== undefined,
      draft: this.draft,
      selection: this.#selection,
      places: this.thread.placesOf(phrases),
      ran: this.#ran,
    };
  }

  /** The one that is under way in the open chat. */
  get #reply(): FakeExchange | undefined {
    return this.shown.findLast(({ isBusy }) => isBusy);
  }

  #has(defect: string): boolean {
    return this.#app.defects.includes(defect);
  }

  /** Gives the replies that were under way. */
  #switchTo(chat: FakeConversation): FakeExchange[] {
    const unfinished = this.shown.filter(({ isBusy }) => isBusy);
    if (this.#app.profile.cancelsOnLeave) for (const { request } of unfinished) request.abort('left');
    this.#left = [this.#open, ...this.#left.filter((each) => each !== chat)].slice(0, MAX_LISTED);
    [this.#open, this.#selection, this.thread.follows] = [chat, '', true];
    return unfinished;
  }

  async #reopen(text: string): Promise<Outcome> {
    const { clock, life } = this.#app;
    const chat = this.#left.find(({ shown }) => shown.some((each) => this.textOf(each).includes(text)));
    if (!chat) return { refusal: 'The chat that was left is not in the list.' };
    const msPerMessage = this.#has('slow-reopen') ? 5 : 0.1;
    await clock.sleepUntil(clock.now() + REOPEN_MS + msPerMessage * chat.messages.length, life.signal);
    const { shown } = this.#open;
    const unfinished = this.#switchTo(chat);
    if (this.#has('switch-loses-reply')) shown.splice(shown.length - unfinished.length);
    return undefined;
  }

  #submit(): void {
    const { clock, profile, life, crashesNow } = this.#app;
    if (this.#reply || this.draft.trim() === '' || profile.dropsMessage?.(this.#sentCount + 1)) return;
    // A greeting or a warm-up is watched but not traced, and never crashes.
    if ((this.isTraced || !this.onChange) && crashesNow()) life.abort(new AppDied('The page crashed.'));
    const exchange: FakeExchange = {
      question: this.draft,
      submittedAtMs: clock.now(),
      request: new AbortController(),
      arrivals: [],
      isBusy: true,
    };
    this.#sentCount += 1;
    this.draft = '';
    if (this.#has('no-follow')) this.thread.scrollBy(-1);
    else this.thread.follows = true;
    this.shown.push(exchange);
    if (profile.pinsQuestion) this.thread.scrollTo(exchange.question);
    this.#streaming.add(exchange);
    // It rejects only when the host ends.
    this.#answer(this.#open, exchange).catch(() => {});
  }

  async #answer(chat: FakeConversation, exchange: FakeExchange): Promise<void> {
    const { clock, profile, defects, memory, life } = this.#app;
    // Those that fill a long thread have tags of their own.
    const opening = chat.shown.find(({ question }) => !question.includes('chatrig~thread'))?.question ?? '';
    const costs = profile.costs?.({ opening, measured: this.isTraced }) ?? DEFAULT_COSTS;
    const [factor, hiddenBefore] = [this.#app.nextFactor(), this.#hiddenChunkCount];
    const requestMs = costs.requestMs * factor + (this.#has('slow-first-token') ? 300 : 0);
    await clock.sleepUntil(clock.now() + requestMs, life.signal);
    await chat
      .ask(this.#app, exchange, () => this.#drawChunk(exchange))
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
    exchange.isBusy = exchange.error !== undefined && this.#has('stays-busy');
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
