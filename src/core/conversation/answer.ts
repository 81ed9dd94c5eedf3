import type { LiveChat, WaitOptions } from '../play/live-chat.ts';
import type { ChatView } from '../ports/chat.ts';
import type { ScriptedExchange } from '../ports/llm.ts';
import { type Chunk, type Scenario, scenarioTag } from '../scenario/scenario.ts';
import { expectReply } from '../text/expected-reply.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { renderingsOf } from '../text/renderings.ts';
import { PlayEnded } from './problem.ts';

/** Enough letters to know a chunk by. */
const MARK_LENGTH = 16;
/** A UI that has shown nothing of so many chunks does not stream. */
const MAX_UNSHOWN_CHUNKS = 8;

/** Whoever knows the rest of the conversation. */
export interface AnswerWatcher {
  judge(): Promise<ChatView>;
  untilOver(answer: Answer, options?: WaitOptions): Promise<ChatView>;
}

/** The reply to one message. If it was started and not sent, it goes on only when it is told to. */
export class Answer {
  /** Words of the message that no other message has. */
  readonly question: string;
  readonly scenario: Scenario;
  readonly #live: LiveChat;
  readonly #watcher: AnswerWatcher;
  /** A reply that is regenerated hands its scenario's id on, so each has a stretch of that id's requests. */
  readonly #stretch: [from: number, to?: number];
  #allowed = 0;
  /** Some UIs show a chunk only once the next has come. */
  #lag: number;

  constructor(live: LiveChat, watcher: AnswerWatcher, scenario: Scenario, question: string) {
    this.#live = live;
    this.#watcher = watcher;
    this.scenario = scenario;
    this.question = question;
    this.#stretch = [live.mock.scripted(scenario.id).length];
    this.#lag = Number(scenario.turns.some((turn) => 'packets' in turn && turn.packets === 'split'));
  }

  /** Every request that the mock answered with this reply's script. */
  get requests(): readonly ScriptedExchange[] {
    return this.#live.mock.scripted(this.scenario.id).slice(...this.#stretch);
  }

  /** As the mock has it. `calling`: it waits for the results of tools. */
  get state(): 'unasked' | 'streaming' | 'calling' | 'whole' | 'broken' {
    const last = this.requests.at(-1);
    if (!last) return 'unasked';
    if (this.isStreaming) return 'streaming';
    if (last.status !== 'completed' || last.fault === 'malformed-event') return 'broken';
    return (this.scenario.turns[last.turnIndex + 1]?.kind ?? 'user') === 'user' ? 'whole' : 'calling';
  }

  /** The Markdown of the whole reply. */
  get text(): string {
    return this.#chunks.map(({ content }) => content).join('');
  }

  /** How many chunks have been let out. */
  get sentCount(): number {
    return this.#allowed;
  }

  get isStreaming(): boolean {
    return this.requests.some(({ status }) => status === 'streaming');
  }

  get #chunks(): Chunk[] {
    return this.scenario.turns.flatMap((turn) => (turn.kind === 'user' ? [] : (turn.chunks ?? [])));
  }

  /** These go out before the text, and need not show. */
  get #thoughtCount(): number {
    const [first] = this.scenario.turns;
    return (first && 'thinkingChunks' in first && first.thinkingChunks?.length) || 0;
  }

  /** Lets so many more chunks out, each once the UI has shown the one before. */
  async stream(count = 1): Promise<ChatView> {
    await this.#stream(count);
    return this.#watcher.judge();
  }

  /** Streams until its first words are on screen. */
  async begin(): Promise<void> {
    const hasBegun = (view: ChatView): boolean => this.#shows(view, this.#thoughtCount + 1);
    await this.#stream(this.#thoughtCount + 2);
    while (!hasBegun(await this.#live.view()) && this.#allowed < this.#thoughtCount + MAX_UNSHOWN_CHUNKS)
      await this.#stream(1);
    if (hasBegun(await this.#live.waitFor(hasBegun))) return;
    throw new PlayEnded({ skip: 'the chat shows nothing of a reply until it is whole' });
  }

  /** Lets so many more chunks out, and waits for nothing. */
  letOut(count: number): void {
    this.#allowed += count;
    this.#live.mock.session.limit(this.scenario.id, this.#allowed);
  }

  /** Lets the rest out at its own pace, and waits only for the mock. */
  async release(): Promise<void> {
    this.letOut(Number.POSITIVE_INFINITY);
    await this.#live.waitFor(() => !this.isStreaming, { within: 'control' });
  }

  /** Lets the rest out, and waits until the UI shows its end and is idle, asks for approval, or has given up. */
  async finish(options?: WaitOptions): Promise<ChatView> {
    await this.release();
    return this.#watcher.untilOver(this, options);
  }

  /** Whether its last words are there. */
  isWholeIn({ reply }: Pick<ChatView, 'reply'>): boolean {
    const turns = this.scenario.turns.filter((turn) => turn.kind !== 'user');
    return new RegExp(expectReply(turns)?.endingPattern ?? '').test(normalizeText(reply));
  }

  /** Later requests for its scenario are another's. */
  handOn(): void {
    this.#stretch[1] = this.#live.mock.scripted(this.scenario.id).length;
  }

  async #stream(count: number): Promise<void> {
    for (let left = count; left > 0; left -= 1) {
      this.letOut(1);
      const shows = (view: ChatView): boolean => this.#shows(view, this.#allowed - this.#lag);
      if (!shows(await this.#live.waitFor(shows, { within: 'drawing' }))) this.#lag = 1;
    }
  }

  #shows({ reply }: ChatView, count: number): boolean {
    const sent = this.#chunks.slice(0, Math.max(0, count - this.#thoughtCount));
    const [rendered] = renderingsOf(sent.map(({ content }) => content).join(''));
    return normalizeText(reply).includes(normalizeText(rendered).slice(-MARK_LENGTH));
  }
}

export function messageOf({ scenario, question }: Answer, more?: string): string {
  return `${scenarioTag(scenario.id)} What about the ${question}?${more ? `\n\n${more}` : ''}`;
}
