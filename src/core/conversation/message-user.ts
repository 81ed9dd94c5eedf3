import type { LiveChat } from '../play/live-chat.ts';
import type { ChatAction, ChatView } from '../ports/chat.ts';
import type { Scenario, ToolCall } from '../scenario/scenario.ts';
import { ScenarioBuilder } from '../scenario/scenario-builder.ts';
import { Answer, messageOf } from './answer.ts';
import type { JudgeOptions } from './judge.ts';
import type { Model, Occasion } from './model.ts';
import { PageUser } from './page-user.ts';
import { PlayEnded } from './problem.ts';
import type { Turn } from './turn.ts';

/** Markdown in one chunk, its chunks, or a scenario that answers one message. */
export type Script = string | readonly string[] | Scenario;

/** What earlier plays have shown of the app, so that later ones need not wait to find out. */
export interface Habits {
  /** After a reload it opens the chat that was open. */
  restoresChat?: boolean;
  /** A message that is sent in mid-reply waits. */
  queues?: boolean;
  /** Its chats outlast a reload. */
  keepsChats?: boolean;
  /** It stores a chat only a while after it has changed. */
  savesLate?: boolean;
  /** A call that waits for approval. Null if none does. */
  guardedCall?: ToolCall | null;
}

export interface UserOptions extends JudgeOptions {
  readonly seed: number;
  /** Tells this play's scenarios from all others of the launch. */
  readonly idPrefix: string;
  /** The config's `tools`. */
  readonly tools: readonly string[] | undefined;
  readonly habits?: Habits;
}

export interface Sending {
  /** The reply goes on only when it is told to. */
  readonly isHeld?: boolean;
  /** Lines after the question. */
  readonly more?: string;
}

/** The part of a user who sends messages, stops their replies and asks anew. */
export class MessageUser extends PageUser {
  protected readonly options: UserOptions;
  readonly habits: Habits;
  #messageCount = 0;

  constructor(live: LiveChat, options: UserOptions) {
    super(live, options);
    this.options = options;
    this.habits = options.habits ?? {};
  }

  protected get model(): Model {
    return this.judge.model;
  }

  /** Of the requests whose message was empty, and so had no script. */
  get blankRequestCount(): number {
    const unscripted = this.live.mock.ledger().filter(({ kind }) => kind === 'unscripted');
    return unscripted.filter(({ request }) => request?.messages.at(-1)?.text.trim() === '').length;
  }

  /** Sends a message, and holds its reply once the first words show. */
  async start(script: Script): Promise<Answer> {
    const answer = await this.send(script, { isHeld: true });
    await answer.begin();
    this.note('Held the reply in mid-stream.');
    await this.judge.judge();
    return answer;
  }

  /** Sends a message, and waits only until the model is asked. An app that is ending its last reply may need it twice. */
  async send(
    script: Script,
    { mayRepeat = true, presses, ...sending }: Sending & { mayRepeat?: boolean; presses?: number } = {},
  ): Promise<Answer> {
    const { live } = this;
    const answer = await this.enter(script, sending);
    const turn = Object.assign(this.model.turnOf(answer) as Turn, { isSent: true });
    this.note(
      `Sent "What about the ${answer.question}?"${presses ? `, pressing Send ${presses} times` : ''}.`,
    );
    // Send may have turned into Stop.
    turn.isCut = presses !== undefined;
    const [isLate, requestCount] = [live.progress.deadline('step'), live.mock.scripted().length];
    // An app that is trying its last message again may look idle, and rightly ignore Send.
    const mayTryAgain = async (): Promise<boolean> =>
      (mayRepeat || live.mock.scripted().length > requestCount) && !isLate() && live.wasIgnored();
    const within = presses ? 'reaction' : 'control';
    do {
      await live.require({ kind: 'submit', presses });
      await live.waitFor(async () => turn.isAsked || mayTryAgain(), { within });
    } while (await mayTryAgain());
    if (!turn.isAsked && presses) this.skip('a second press of Send takes the message back');
    if (!turn.isAsked) throw this.neverAsked('A message never reached the model.');
    // One that is not held is judged when it has ended.
    if (sending.isHeld) await this.judge.judge();
    return answer;
  }

  /** Sends a message while a reply is under way, and waits only until the chat has taken it or refused it. */
  async sendAhead(script: Script, sending?: Sending): Promise<Answer> {
    await this.focusInput();
    const answer = await this.enter(script, sending);
    this.note(`Sent "What about the ${answer.question}?" while a reply was under way.`);
    if (this.model.last?.isUnderWay)
      this.model.occasion = { name: 'Send in mid-reply', checkId: 'sends-while-busy' };
    Object.assign(this.model.turnOf(answer) as Turn, { isSent: true });
    const [wasBusy, isAsked] = [this.model.last?.isUnderWay, (): boolean => answer.state !== 'unasked'];
    const isTaken = ({ draft }: ChatView): boolean => isAsked() || !draft.includes(answer.question);
    const { refusal } = await this.live.do({ kind: 'submit', isOptional: true });
    // A message that interrupts would otherwise race the user's next step to the model.
    if (
      !refusal &&
      isTaken(await this.waitFor(isTaken, { within: 'drawing' })) &&
      !(wasBusy && this.habits.queues)
    ) {
      await this.waitFor(isAsked, { within: 'reaction' });
      this.habits.queues ||= wasBusy && !isAsked();
    }
    await this.judge.judge();
    return answer;
  }

  /** Puts a message for this script in the input, and does not send it. */
  async enter(script: Script, { isHeld, more }: Sending = {}): Promise<Answer> {
    this.model.settle(await this.read(), false);
    // What is open may be a chat of the user's own.
    if (!this.model.open) await this.startChat();
    const answer = this.#answer(script, isHeld);
    this.model.type(answer);
    await this.live.require({ kind: 'enter', text: messageOf(answer, more) });
    return answer;
  }

  async stop(): Promise<void> {
    this.needs('stop');
    const model = this.model;
    const others = model.turns.filter((turn) => model.chatOf(turn) !== model.open && turn.answer.isStreaming);
    await this.act({ kind: 'stop' }, 'Pressed Stop.', { name: 'Stop', checkId: 'stop-cancels' }, () => {
      if (model.last?.isUnderWay) model.bystanders = others.map(({ answer }) => answer);
      model.cut();
    });
    await this.judge.judge();
  }

  /** Presses Regenerate on the last reply, and waits until the model is asked. */
  regenerate(script: Script, sending?: Sending): Promise<Answer> {
    this.needs('regenerate');
    return this.#askAnew('regenerate', script, sending);
  }

  /** The same with the Retry of a reply that has failed. Skips if there is none. */
  retry(script: Script, sending?: Sending): Promise<Answer> {
    return this.#askAnew('retry', script, sending);
  }

  /** Rewrites the question of an earlier answer in the open chat, and waits until the model is asked. */
  async edit(old: Answer, script: Script, { isHeld }: Sending = {}): Promise<Answer> {
    this.needs('edit');
    const answer = this.#answer(script, isHeld);
    const step = `Edited the question about the ${old.question} into "What about the ${answer.question}?".`;
    const action = { kind: 'edit', text: old.question, newText: messageOf(answer) } as const;
    return this.#replace(old, answer, action, step, { name: 'an edit', checkId: 'edits-message' });
  }

  #answer(script: Script, isHeld = false, old?: Answer): Answer {
    const { session } = this.live.mock;
    const id = old?.scenario.id ?? `${this.options.idPrefix}-${++this.#messageCount}`;
    const scenario = { ...(typeof script === 'object' && 'turns' in script ? script : streamed(script)), id };
    old?.handOn();
    session.add(scenario);
    session.limit(id, isHeld ? 0 : Number.POSITIVE_INFINITY);
    this.undoings.push(() => session.limit(id, Number.POSITIVE_INFINITY));
    const answer = new Answer(this.live, this.judge, scenario, old?.question ?? this.writer.phrase());
    if (!isHeld) answer.letOut(Number.POSITIVE_INFINITY);
    return answer;
  }

  /** Takes an action that changes the conversation, as `change` changes the model. Resolves to the refusal, if there is one. */
  protected async act(
    action: ChatAction,
    step: string,
    occasion: Occasion | undefined,
    change: () => void,
  ): Promise<string | undefined> {
    if (!this.can(action.kind)) this.skip(`this host has no action "${action.kind}"`);
    const keepsScreen = ['stop', 'approve', 'deny'].includes(action.kind);
    this.model.settle(await (keepsScreen ? this.read() : this.judge.unwatch()), keepsScreen);
    this.model.occasion = occasion ?? this.model.occasion;
    change();
    return (await this.take(action, step)).refusal;
  }

  /** A chat that is opened after a reload shows what that did. */
  protected switching(): Occasion | undefined {
    const isMidReply = this.model.open?.turns.some(({ isUnderWay }) => isUnderWay);
    const occasion = { name: 'a change of chat', checkId: 'switch-chats' };
    return isMidReply || !this.model.occasion ? occasion : undefined;
  }

  protected async startChat(): Promise<void> {
    const model = this.model;
    const question = model.last?.answer.question ?? '';
    const occasion = this.switching() && { name: 'New Chat', checkId: 'new-chat-mid-stream' };
    model.settle(await this.judge.unwatch(), false);
    const { refusal, isLocked } = await this.take({ kind: 'new-chat' }, 'Started a new chat.');
    if (isLocked) this.skip('the chat locks New Chat during a reply');
    if (refusal) {
      const { places, busy } = await this.read([question]);
      if (busy && places[question]) this.skip('the chat does not start a new one during a reply');
      throw new PlayEnded({ problem: 'The old reply is still there in what should be a new chat.' });
    }
    model.occasion = occasion ?? model.occasion;
    model.startChat();
    if (!this.live.canLeave) await this.judge.forgetErrors();
    await this.judge.judge();
  }

  async #askAnew(kind: 'regenerate' | 'retry', script: Script, { isHeld }: Sending = {}): Promise<Answer> {
    const old = this.model.last?.answer ?? this.skip('the chat has no reply yet');
    const name = kind === 'retry' ? 'Retry' : 'Regenerate';
    const checkId = kind === 'retry' ? 'shows-errors' : 'regenerates';
    if (!this.can(kind)) this.skip(`this host has no action "${kind}"`);
    return this.#replace(old, this.#answer(script, isHeld, old), { kind }, `Pressed ${name}.`, {
      name,
      checkId,
    });
  }

  async #replace(
    old: Answer,
    answer: Answer,
    action: ChatAction,
    step: string,
    occasion: Occasion,
  ): Promise<Answer> {
    const [model, { live }] = [this.model, this];
    const turn =
      model.open?.turns.find((each) => each.answer === old) ??
      this.skip('the open chat has no such question');
    const [before, requestCount] = [model.occasion, live.mock.scripted().length];
    let undo = (): void => {};
    const refusal = await this.act(action, step, occasion, () => {
      if (!model.chatOf(turn)) this.skip('the chat has put the question back in its input');
      undo = model.replace(turn, answer);
    });
    if (refusal) {
      undo();
      model.occasion = before;
      live.progress.steps.pop();
      this.skip(refusal);
    }
    await this.waitFor(() => live.mock.scripted().length > requestCount, { within: 'control' });
    // That may have been another chat's queue.
    await this.waitFor(() => answer.state !== 'unasked');
    if (answer.state !== 'unasked' && answer.sentCount === 0) await this.judge.judge();
    if (answer.state !== 'unasked') return answer;
    const problem = `After ${occasion.name}, the model is not asked${action.kind === 'edit' ? ' the new question' : ''}.`;
    // It may have been asked something else, which the rules then name.
    if (live.mock.scripted().length > requestCount) await this.judge.judge();
    throw this.neverAsked(problem);
  }

  protected neverAsked(problem: string): PlayEnded {
    return new PlayEnded({
      problem,
      shown: this.live.mock.ledger().findLast((each) => each.kind === 'unscripted')?.reason,
    });
  }
}

function streamed(markdown: string | readonly string[]): Scenario {
  return new ScenarioBuilder('reply').stream([markdown].flat()).build();
}
