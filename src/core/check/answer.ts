import type { LiveChat, WaitOptions } from '../play/live-chat.ts';
import type { ChatView } from '../ports/chat.ts';
import type { ScriptedExchange } from '../ports/llm.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { expectReply } from '../text/expected-reply.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { renderingsOf } from '../text/renderings.ts';
import { PlayEnded } from './check.ts';

/** Enough letters to know a chunk by. */
const MARK_LENGTH = 16;
/** A UI that has shown nothing of so many chunks does not stream. */
const MAX_UNSHOWN_CHUNKS = 8;

/** The reply to one message. If it was started and not sent, it goes on only when it is told to. */
export class Answer {
  /** Words of the message that no other message has. */
  readonly question: string;
  readonly #live: LiveChat;
  readonly #scenario: Scenario;
  #allowed = 0;
  /** Some UIs show a chunk only once the next has come. */
  #lag: number;

  constructor(live: LiveChat, scenario: Scenario, question: string) {
    this.#live = live;
    this.#scenario = scenario;
    this.question = question;
    this.#lag = Number(scenario.turns.some((turn) => 'packets' in turn && turn.packets === 'split'));
  }

  /** Every request that the mock answered with this reply's script. */
  get requests(): readonly ScriptedExchange[] {
    return this.#live.mock.scripted(this.#scenario.id);
  }

  /** The Markdown of the whole reply. */
  get text(): string {
    return this.#chunks.join('');
  }

  /** How many chunks have been let out. */
  get sentCount(): number {
    return this.#allowed;
  }

  get isStreaming(): boolean {
    return this.requests.some(({ status }) => status === 'streaming');
  }

  get #chunks(): string[] {
    return this.#scenario.turns
      .flatMap((turn) => (turn.kind === 'user' ? [] : (turn.chunks ?? [])))
      .map(({ content }) => content);
  }

  /** Lets so many more chunks out, each once the UI has shown the one before. */
  async stream(count = 1): Promise<ChatView> {
    for (let left = count; left > 0; left -= 1) {
      this.letOut(1);
      const shows = (view: ChatView): boolean => this.#shows(view, this.#allowed - this.#lag);
      if (!shows(await this.#live.waitFor(shows, { within: 'drawing' }))) this.#lag = 1;
    }
    return this.#live.view();
  }

  /** Streams until its first words are on screen. */
  async begin(): Promise<void> {
    const hasBegun = (view: ChatView): boolean => this.#shows(view, 1);
    let view = await this.stream(2);
    while (!hasBegun(view) && this.#allowed < MAX_UNSHOWN_CHUNKS) view = await this.stream();
    if (hasBegun(view) || hasBegun(await this.#live.waitFor(hasBegun))) return;
    throw new PlayEnded({ skip: 'the chat shows nothing of a reply until it is whole' });
  }

  /** Lets so many more chunks out, and waits for nothing. */
  letOut(count: number): void {
    this.#allow(this.#allowed + count);
  }

  /** Lets the rest out at its own pace, and waits only for the mock. */
  async release(): Promise<void> {
    this.#allow(Number.POSITIVE_INFINITY);
    await this.#live.waitFor(() => !this.isStreaming, { within: 'control' });
  }

  /** Lets the rest out, and waits until the UI shows its end and is idle, or has given up. */
  async finish(options?: WaitOptions): Promise<ChatView> {
    await this.release();
    await this.#live.waitFor(({ busy }) => !busy, { within: 'control' });
    return this.#live.waitFor((view) => !view.busy && this.isWholeIn(view), options);
  }

  /** Whether its last words are there. */
  isWholeIn({ reply }: ChatView): boolean {
    const turns = this.#scenario.turns.filter((turn) => turn.kind !== 'user');
    return new RegExp(expectReply(turns)?.endingPattern ?? '').test(normalizeText(reply));
  }

  #allow(count: number): void {
    this.#allowed = count;
    this.#live.mock.session.limit(this.#scenario.id, count);
  }

  #shows({ reply }: ChatView, count: number): boolean {
    const [rendered] = renderingsOf(this.#chunks.slice(0, count).join(''));
    return normalizeText(reply).includes(normalizeText(rendered).slice(-MARK_LENGTH));
  }
}
