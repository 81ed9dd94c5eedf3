import type { ChatUser, ChatView } from '../core/ports/chat-user.ts';
import type { FakeChats } from './fake-chats.ts';
import type { FakeConversation } from './fake-conversation.ts';
import type { FakeHostProfile } from './fake-host-profile.ts';
import { type Arrival, shownText } from './fake-rendering.ts';
import { FakeThread } from './fake-thread.ts';

export interface FakeUserOptions {
  readonly pixelRatio: number;
  readonly chats: FakeChats;
  readonly profile: FakeHostProfile;
  readonly defects: readonly string[];
  readonly signal: AbortSignal;
  /** Gives the function to call when the reply has ended. */
  onSubmit(): (arrivals: readonly Arrival[]) => void;
}

interface ShownTurn {
  readonly question: string;
  readonly request: AbortController;
  arrivals: readonly Arrival[];
  isBusy: boolean;
}

/** The fake host's screen, which draws each chunk as it comes from the LLM. Its defects mirror the demo's. */
export class FakeUser implements ChatUser {
  readonly pixelRatio: number;
  readonly #options: FakeUserOptions;
  readonly #turns = new WeakMap<FakeConversation, ShownTurn[]>();
  readonly #thread = new FakeThread();
  #draft = '';
  #selection = '';
  #ran = '';
  #follows = true;

  constructor(options: FakeUserOptions) {
    this.#options = options;
    this.pixelRatio = options.pixelRatio;
  }

  /** Another chat is open now. */
  noteSwitch(left: FakeConversation, isNew: boolean): void {
    const turns = this.#turns.get(left) ?? [];
    const unfinished = turns.filter(({ isBusy }) => isBusy);
    if (isNew && this.#has('stray-reply')) this.#open.push(...unfinished);
    if (!isNew && this.#has('switch-loses-reply')) turns.splice(turns.length - unfinished.length);
    this.#selection = '';
    this.#draw();
    this.#thread.scrollBy(Number.POSITIVE_INFINITY);
  }

  async enter(message: string): Promise<void> {
    this.#draft = message;
  }

  async submit(): Promise<void> {
    const { chats, profile, onSubmit } = this.#options;
    if (this.#isBusy || this.#draft.trim() === '') return;
    const chat = chats.open;
    const turn: ShownTurn = {
      question: this.#draft,
      request: new AbortController(),
      arrivals: [],
      isBusy: true,
    };
    this.#open.push(turn);
    this.#draft = '';
    this.#follows = !profile.pinsQuestion && !this.#has('no-follow');
    this.#draw();
    if (profile.pinsQuestion) this.#thread.scrollTo(turn.question);
    const onEnd = onSubmit();
    const onChunk = (arrivals: readonly Arrival[]): boolean => {
      turn.arrivals = arrivals;
      if (this.#open.includes(turn)) this.#drawChunk();
      return chat === chats.open || !profile.cancelsOnLeave;
    };
    void chat.ask(turn.question, onChunk, turn.request.signal).then(
      (arrivals) => {
        turn.isBusy = false;
        this.#finish(turn);
        onEnd(arrivals);
      },
      () => {
        turn.isBusy = this.#has('stays-busy') && !turn.request.signal.aborted;
      },
    );
  }

  async focusInput(): Promise<boolean> {
    return !(this.#isBusy && this.#has('input-locked'));
  }

  async type(text: string): Promise<void> {
    if (await this.focusInput()) this.#draft += text;
  }

  async compose(text: string): Promise<void> {
    await this.type(text);
    if (this.#has('ime-sends')) await this.submit();
  }

  async scroll(px: number): Promise<void> {
    if (px < 0) this.#follows = false;
    this.#thread.scrollBy(px);
  }

  async reveal(phrase: string): Promise<string | undefined> {
    if (!this.#thread.placeOf(phrase)) return 'it is not in the page';
    this.#thread.scrollTo(phrase);
    return this.#has('clipped-code') && this.#thread.isBeyondEdge(phrase) ? 'it is cut off' : undefined;
  }

  async select(phrase: string): Promise<boolean> {
    this.#selection = this.#thread.placeOf(phrase) ? phrase : '';
    return this.#selection !== '';
  }

  // Plain text has no folds, links or pixels.
  async unfold(): Promise<void> {}
  async occupy(): Promise<void> {}

  async followLinks(): Promise<void> {}
  readonly stop = async (): Promise<void> => {
    if (!this.#has('stop-ignored')) this.#open.at(-1)?.request.abort();
  };

  async mayLeave(): Promise<boolean> {
    return true;
  }

  async read(phrases: readonly string[] = []): Promise<ChatView> {
    this.#options.signal.throwIfAborted();
    const replies = this.#open.map((turn) => this.#textOf(turn));
    return {
      reply: replies.at(-1) ?? '',
      replies: replies.join('\n'),
      busy: this.#isBusy,
      draft: this.#draft,
      selection: this.#selection,
      places: Object.fromEntries(phrases.map((phrase) => [phrase, this.#thread.placeOf(phrase)])),
      ran: this.#ran,
    };
  }

  get #open(): ShownTurn[] {
    const { open } = this.#options.chats;
    const turns = this.#turns.get(open) ?? [];
    this.#turns.set(open, turns);
    return turns;
  }

  get #isBusy(): boolean {
    return this.#open.some(({ isBusy }) => isBusy);
  }

  #has(defect: string): boolean {
    return this.#options.defects.includes(defect);
  }

  #textOf({ arrivals }: ShownTurn): string {
    return shownText(arrivals, this.#options.defects);
  }

  #draw(): void {
    this.#thread.show(this.#open.map((turn) => `${turn.question}\n${this.#textOf(turn)}`).join('\n'));
    if (this.#follows) this.#thread.scrollBy(Number.POSITIVE_INFINITY);
  }

  #drawChunk(): void {
    if (this.#has('scroll-jump')) this.#follows = true;
    if (this.#has('redraws-reply')) this.#selection = '';
    this.#draw();
  }

  #finish(turn: ShownTurn): void {
    if (this.#has('clears-draft')) this.#draft = '';
    if (!this.#has('raw-html')) return;
    // The one kind of script that it understands: a handler that adds a word to `chatrigRan`.
    for (const [, word] of this.#textOf(turn).matchAll(/^<.* on\w+="[^"]*chatrigRan,'([^']*)'/gm))
      this.#ran += `,${word}`;
  }
}
