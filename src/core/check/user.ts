import { isUnavailable } from '../observe/observation.ts';
import type { LiveChat, WaitOptions } from '../play/live-chat.ts';
import { fitTo } from '../play/playable.ts';
import { callsOf, withTools } from '../play/tool-choice.ts';
import type { ActionOutcome, ChatAction, ChatView } from '../ports/chat.ts';
import type { InstrumentData } from '../ports/instruments.ts';
import { scenarioNamed } from '../scenario/built-in/index.ts';
import { Writer } from '../scenario/built-in/writer.ts';
import { type Scenario, scenarioTag, type ToolCall } from '../scenario/scenario.ts';
import { ScenarioBuilder } from '../scenario/scenario-builder.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { renderingsOf } from '../text/renderings.ts';
import { Answer } from './answer.ts';
import { PlayEnded } from './check.ts';

/** Markdown in one chunk, its chunks, or a scenario that answers one message. */
export type Script = string | readonly string[] | Scenario;

type Control = 'stop' | 'newChat' | 'chatList';

export interface UserOptions {
  readonly seed: number;
  /** Tells this play's scenarios from all others of the launch. */
  readonly idPrefix: string;
  /** The config's `tools`. */
  readonly tools: readonly string[] | undefined;
}

/** Someone at the chat, who also controls the mock. Each step is noted for the report. */
export class User {
  /** Makes up words that do not repeat, from the run's seed. */
  readonly writer: Writer;
  readonly #live: LiveChat;
  readonly #options: UserOptions;
  readonly #undoings: (() => unknown)[] = [];
  #messageCount = 0;
  #question = '';

  constructor(live: LiveChat, options: UserOptions) {
    this.#live = live;
    this.#options = options;
    this.writer = new Writer(options.seed);
    live.mock.take();
  }

  /** Adds a sentence to what the report says was done. */
  note(step: string): void {
    this.#live.progress.steps.push(step);
  }

  skip(reason: string): never {
    throw new PlayEnded({ skip: reason });
  }

  has(control: Control): boolean {
    const live = this.#live;
    return { stop: live.can('stop'), newChat: live.canLeave, chatList: live.can('open-chat') }[control];
  }

  /** Skips unless the chat has these controls. */
  needs(...controls: readonly Control[]): void {
    const keys = controls.filter((control) => !this.has(control)).map((control) => `"surface.${control}"`);
    if (keys.length > 0)
      this.skip(`it needs ${keys.join(' and ')}${controls.includes('stop') ? ' and "surface.busy"' : ''}`);
  }

  /** Takes any action, and notes `step`. Skips on a host that lacks it. */
  async do(action: ChatAction, step?: string): Promise<ActionOutcome> {
    if (!this.#live.can(action.kind)) this.skip(`this host has no action "${action.kind}"`);
    if (step !== undefined) this.note(step);
    return this.#live.do(action);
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

  /** Sends a message, and waits only until the model is asked. An app that is ending its last reply may need it twice. */
  async send(script: Script, { isHeld = false, mayRepeat = true } = {}): Promise<Answer> {
    const live = this.#live;
    const answer = await this.enter(script, { isHeld });
    this.note(`Sent "What about the ${answer.question}?".`);
    const isAsked = (): boolean => answer.requests.length > 0;
    const isLate = live.progress.deadline(mayRepeat ? 'step' : 0);
    do {
      await live.require({ kind: 'submit' });
      await live.waitFor(async () => isAsked() || (!isLate() && live.wasIgnored()), { within: 'control' });
    } while (!isLate() && (await live.wasIgnored()));
    if (isAsked()) return answer;
    const refusal = live.mock.ledger().findLast((each) => each.kind === 'unscripted');
    throw new PlayEnded({ problem: 'A message never reached the model.', shown: refusal?.reason });
  }

  /** Puts a message for this script in the input, and does not send it. */
  async enter(script: Script, { isHeld = false } = {}): Promise<Answer> {
    const { session } = this.#live.mock;
    const id = `${this.#options.idPrefix}-${++this.#messageCount}`;
    const scenario = typeof script === 'object' && 'turns' in script ? script : streamed(script);
    session.add({ ...scenario, id });
    if (isHeld) session.limit(id, 0);
    this.#undoings.push(() => session.limit(id, Number.POSITIVE_INFINITY));
    this.#question = this.writer.phrase();
    await this.#live.require({ kind: 'enter', text: `${scenarioTag(id)} What about the ${this.#question}?` });
    return new Answer(this.#live, { ...scenario, id }, this.#question);
  }

  /** The first view for which the condition holds, or the last once the screen has stood still without it. */
  waitFor(holds: (view: ChatView) => boolean, options?: WaitOptions): Promise<ChatView> {
    return this.#live.waitFor(holds, options);
  }

  /** The view, once it has stayed the same for a moment. */
  settled(phrases?: readonly string[]): Promise<ChatView> {
    return this.#live.settled(phrases);
  }

  read(phrases?: readonly string[]): Promise<ChatView> {
    return this.#live.view(phrases);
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
    const recording = await this.#live.instruments[name]?.({});
    if (!recording) this.skip(`this host does not record "${name}"`);
    this.#undoings.push(() => recording.release?.());
    return async () => {
      const data = await recording.finish({ spans: [], replyLength });
      return isUnavailable(data) ? this.skip(data.unavailable) : (data as InstrumentData[Name]);
    };
  }

  /** A call of a tool that only reads. Skips if the app offers none. */
  readingCall(): ToolCall {
    const scenario = scenarioNamed('tool-read-file');
    const { tools, reason } = fitTo(this.#live, scenario, this.#options.tools);
    const [call] = reason === undefined ? callsOf(withTools(scenario, tools)) : [];
    return call ?? this.skip(reason ?? 'the host offers no tools');
  }

  /** Skips if the input is locked, which many chats do on purpose during a reply. */
  async focusInput(): Promise<void> {
    if ((await this.do({ kind: 'focus' })).refusal) this.skip('the chat locks its input during a reply');
  }

  async type(text: string): Promise<void> {
    await this.do({ kind: 'type', text }, `Typed "${text}".`);
  }

  async compose(text: string): Promise<void> {
    await this.do(
      { kind: 'compose', text },
      `Typed "${text}" through an input method, and accepted it with Enter.`,
    );
  }

  async scroll(px: number): Promise<void> {
    await this.do({ kind: 'scroll', px }, `Scrolled ${px < 0 ? 'up' : 'down'} by ${Math.abs(px)} px.`);
  }

  /** Resolves to why the phrase cannot be seen however the user scrolls, if it cannot. */
  async reveal(text: string): Promise<string | undefined> {
    return (await this.do({ kind: 'reveal', text }, `Scrolled to "${text}".`)).refusal;
  }

  async select(text: string): Promise<boolean> {
    return !(await this.do({ kind: 'select', text }, `Selected "${text}".`)).refusal;
  }

  /** A chat that cannot unfold has no folds. */
  async unfold(): Promise<void> {
    if (this.#live.can('unfold')) await this.do({ kind: 'unfold' });
  }

  async occupy(durationMs: number): Promise<void> {
    await this.do({ kind: 'occupy', durationMs }, `Kept the page busy for ${durationMs} ms.`);
  }

  async stop(): Promise<void> {
    this.needs('stop');
    await this.do({ kind: 'stop' }, 'Pressed Stop.');
  }

  async newChat(): Promise<void> {
    this.needs('newChat');
    const { refusal, isLocked } = await this.do({ kind: 'new-chat' }, 'Started a new chat.');
    if (isLocked) this.skip('the chat locks New Chat during a reply');
    if (!refusal) return;
    const { places, busy } = await this.read([this.#question]);
    if (busy && places[this.#question]) this.skip('the chat does not start a new one during a reply');
    throw new PlayEnded({ problem: 'The old reply is still there in what should be a new chat.' });
  }

  /** Resolves to false if no chat in the list has a reply with these words. */
  async openChatWith(text: string): Promise<boolean> {
    this.needs('chatList');
    return !(await this.do({ kind: 'open-chat', text, isElsewhere: true }, `Opened the chat with "${text}".`))
      .refusal;
  }

  /** For the runner: undoes what the play set up, and lets held replies end. Resolves to false if the chat stays busy. */
  async end(): Promise<boolean> {
    for (const undo of this.#undoings.reverse()) await undo();
    const isStreaming = (): boolean =>
      this.#live.mock.scripted().some(({ status }) => status === 'streaming');
    return !(await this.waitFor(({ busy }) => !busy && !isStreaming())).busy;
  }
}

function streamed(markdown: string | readonly string[]): Scenario {
  return new ScenarioBuilder('reply').stream([markdown].flat()).build();
}
