import { ChatNotLeft, ChatNotListed } from '../errors.ts';
import { isUnavailable } from '../observe/observation.ts';
import { fitTo } from '../play/playable.ts';
import { callsOf, withTools } from '../play/tool-choice.ts';
import type { ChatView } from '../ports/chat-user.ts';
import type { InstrumentData } from '../ports/instruments.ts';
import { scenarioNamed } from '../scenario/built-in/index.ts';
import { Writer } from '../scenario/built-in/writer.ts';
import { type Scenario, scenarioTag, type ToolCall } from '../scenario/scenario.ts';
import { ScenarioBuilder } from '../scenario/scenario-builder.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { renderingsOf } from '../text/renderings.ts';
import { Answer } from './answer.ts';
import { PlayEnded } from './check.ts';
import type { WaitOptions, Watching } from './watching.ts';

/** Markdown in one chunk, its chunks, or a scenario that answers one message. */
export type Script = string | readonly string[] | Scenario;

type Control = 'stop' | 'newChat' | 'chatList';

const MAX_SUBMITS = 2;

export interface UserOptions {
  readonly seed: number;
  /** Tells this play's scenarios from all others of the launch. */
  readonly idPrefix: string;
  /** The config's `tools`. */
  readonly tools: readonly string[] | undefined;
}

/** Someone at the chat, who also has a hand on the mock. Each step is noted for the report. */
export class User {
  /** Makes up words that do not repeat, from the run's seed. */
  readonly writer: Writer;
  readonly #watching: Watching;
  readonly #options: UserOptions;
  #messageCount = 0;
  #question = '';

  constructor(watching: Watching, options: UserOptions) {
    this.#watching = watching;
    this.#options = options;
    this.writer = new Writer(options.seed);
  }

  /** Adds a sentence to what the report says was done. */
  note(step: string): void {
    this.#watching.steps.push(step);
  }

  skip(reason: string): never {
    throw new PlayEnded({ skip: reason });
  }

  has(control: Control): boolean {
    const { chat } = this.#watching.live.host;
    return Boolean(
      { stop: chat.canStop, newChat: chat.leave && !chat.resetReloads, chatList: chat.reopen }[control],
    );
  }

  /** Skips unless the chat has these controls. */
  needs(...controls: readonly Control[]): void {
    const keys = controls.filter((control) => !this.has(control)).map((control) => `"surface.${control}"`);
    if (keys.length > 0)
      this.skip(`it needs ${keys.join(' and ')}${controls.includes('stop') ? ' and "surface.busy"' : ''}`);
  }

  /** Sends a message, and waits until its reply has ended. */
  async ask(script: Script): Promise<Answer> {
    const answer = await this.send(script);
    await answer.finish();
    return answer;
  }

  /** Sends a message, and holds its reply once the first words show. */
  async start(script: Script): Promise<Answer> {
    const answer = await this.send(script, { isHeld: true });
    await answer.begin();
    this.note('Held the reply in mid-stream.');
    return answer;
  }

  /** Sends a message, and waits only until the model is asked. */
  async send(script: Script, { isHeld = false, maxSubmits = MAX_SUBMITS } = {}): Promise<Answer> {
    const { hands } = this.#watching;
    const answer = await this.enter(script, { isHeld });
    const isAsked = (): boolean => answer.requests.length > 0;
    this.note(`Sent "What about the ${answer.question}?".`);
    for (let count = 1; count <= maxSubmits; count += 1) {
      await hands.submit();
      const isIgnored = ({ draft, busy }: ChatView): boolean =>
        !isAsked() && !busy && draft.includes(answer.question);
      // An app that is still loading, or ending the last reply, may ignore it. One that is only slow must not get it twice.
      if (!isIgnored(await this.waitFor(isAsked, { patience: 'long' }))) break;
    }
    if (isAsked()) return answer;
    const refusal = this.#watching.exchanges.findLast((each) => each.kind === 'unscripted');
    throw new PlayEnded({ problem: 'A message never reached the model.', shown: refusal?.reason });
  }

  /** Puts a message for this script in the input, and does not send it. */
  async enter(script: Script, { isHeld = false } = {}): Promise<Answer> {
    const { live, hands } = this.#watching;
    const id = `${this.#options.idPrefix}-${++this.#messageCount}`;
    const scenario = typeof script === 'object' && 'turns' in script ? script : streamed(script);
    live.mock.add?.({ ...scenario, id });
    if (isHeld) live.mock.limit?.(id, 0);
    this.#watching.onEnd(() => live.mock.limit?.(id, Number.POSITIVE_INFINITY));
    const question = this.writer.phrase();
    this.#question = question;
    await hands.enter(`${scenarioTag(id)} What about the ${question}?`);
    return new Answer(this.#watching, { ...scenario, id }, question);
  }

  /** The first view for which the condition holds, or the last once the screen has stood still without it. */
  waitFor(holds: (view: ChatView) => boolean, options?: WaitOptions): Promise<ChatView> {
    return this.#watching.until(holds, options);
  }

  /** The view, once it has stayed the same for a moment. */
  settled(phrases?: readonly string[]): Promise<ChatView> {
    return this.#watching.settled(phrases);
  }

  read(phrases?: readonly string[]): Promise<ChatView> {
    return this.#watching.hands.read(phrases);
  }

  /** The whole of the last reply: as it stands, and if some is missing, at each step of scrolling through it. */
  async readWhole(answer: Answer): Promise<readonly string[]> {
    const replyLength = normalizeText(renderingsOf(answer.text)[0]).length;
    const finish = await this.record('transcript', replyLength);
    return (await finish()).views;
  }

  /** Starts an instrument, and gives the function that ends it. */
  async record<Name extends 'cpu' | 'errors' | 'wire' | 'transcript'>(
    name: Name,
    replyLength = 0,
  ): Promise<() => Promise<InstrumentData[Name]>> {
    const tape = await this.#watching.live.host.instruments?.[name]?.();
    if (!tape) this.skip(`this host does not record "${name}"`);
    this.#watching.onEnd(() => tape.release?.());
    return async () => {
      const data = await tape.finish({ replyLength });
      return isUnavailable(data) ? this.skip(data.unavailable) : (data as InstrumentData[Name]);
    };
  }

  /** A call of a tool that only reads. Skips if the app offers none. */
  readingCall(): ToolCall {
    const scenario = scenarioNamed('tool-read-file');
    const { tools, reason } = fitTo(this.#watching.live, scenario, this.#options.tools);
    const [call] = reason === undefined ? callsOf(withTools(scenario, tools)) : [];
    return call ?? this.skip(reason ?? 'the host offers no tools');
  }

  /** Skips if the input is locked, which many chats do on purpose during a reply. */
  async focusInput(): Promise<void> {
    if (!(await this.#watching.hands.focusInput())) this.skip('the chat locks its input during a reply');
  }

  type(text: string): Promise<void> {
    this.note(`Typed "${text}".`);
    return this.#watching.hands.type(text);
  }

  compose(text: string): Promise<void> {
    this.note(`Typed "${text}" through an input method, and accepted it with Enter.`);
    return this.#watching.hands.compose(text);
  }

  scroll(px: number): Promise<void> {
    this.note(`Scrolled ${px < 0 ? 'up' : 'down'} by ${Math.abs(px)} px.`);
    return this.#watching.hands.scroll(px);
  }

  /** Resolves to why the phrase cannot be seen however the user scrolls, if it cannot. */
  reveal(phrase: string): Promise<string | undefined> {
    this.note(`Scrolled to "${phrase}".`);
    return this.#watching.hands.reveal(phrase);
  }

  select(phrase: string): Promise<boolean> {
    this.note(`Selected "${phrase}".`);
    return this.#watching.hands.select(phrase);
  }

  unfold(): Promise<void> {
    return this.#watching.hands.unfold();
  }

  followLinks(part: string): Promise<void> {
    this.note("Clicked the reply's links.");
    return this.#watching.hands.followLinks(part);
  }

  occupy(durationMs: number): Promise<void> {
    this.note(`Kept the page busy for ${durationMs} ms.`);
    return this.#watching.hands.occupy(durationMs);
  }

  async stop(): Promise<void> {
    this.needs('stop');
    this.note('Pressed Stop.');
    await this.#watching.hands.stop?.();
  }

  async newChat(): Promise<void> {
    const { live, hands } = this.#watching;
    this.needs('newChat');
    if ((await hands.read()).busy && !(await hands.mayLeave()))
      this.skip('the chat locks New Chat during a reply');
    this.note('Started a new chat.');
    await live.host.chat.leave?.().catch(async (error: unknown) => {
      if (!(error instanceof ChatNotLeft)) throw error;
      const { places, busy } = await hands.read([this.#question]);
      if (busy && places[this.#question]) this.skip('the chat does not start a new one during a reply');
      throw new PlayEnded({ problem: 'The old reply is still there in what should be a new chat.' });
    });
  }

  /** Resolves to false if no chat in the list has a reply with these words. */
  async openChatWith(words: string): Promise<boolean> {
    this.needs('chatList');
    this.note(`Opened the chat with "${words}".`);
    try {
      await this.#watching.live.host.chat.reopen?.(words, true);
      return true;
    } catch (error) {
      if (error instanceof ChatNotListed) return false;
      throw error;
    }
  }
}

function streamed(markdown: string | readonly string[]): Scenario {
  return new ScenarioBuilder('reply').stream([markdown].flat()).build();
}
