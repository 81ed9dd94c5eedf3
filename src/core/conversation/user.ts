import type { LiveChat } from '../play/live-chat.ts';
import type { ChatAction, ChatView } from '../ports/chat.ts';
import { type Scenario, scenarioTag, type ToolCall } from '../scenario/scenario.ts';
import { ScenarioBuilder } from '../scenario/scenario-builder.ts';
import { Answer, messageOf } from './answer.ts';
import type { JudgeOptions } from './judge.ts';
import type { Model, ModelChat, Occasion, Turn } from './model.ts';
import { PageUser } from './page-user.ts';
import { PlayEnded } from './problem.ts';
import { allowedCalls, isCallOf } from './tool-calls.ts';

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

interface Sending {
  /** The reply goes on only when it is told to. */
  readonly isHeld?: boolean;
  /** Lines after the question. */
  readonly more?: string;
}

/** No sign tells when an app has stored a chat, and many wait up to a second with that. */
const SAVED_AFTER_MS = 1_200;

/** Someone at the chat, who also controls the mock. The rules are judged after each thing that they do. */
export class User extends PageUser {
  readonly #options: UserOptions;
  readonly habits: Habits;
  #messageCount = 0;

  constructor(live: LiveChat, options: UserOptions) {
    super(live, options);
    this.#options = options;
    this.habits = options.habits ?? {};
  }

  get #model(): Model {
    return this.judge.model;
  }

  /** Sends a message, and waits until its reply has ended. It approves the calls that wait for that. */
  async ask(script: Script, { more }: Sending = {}): Promise<Answer> {
    const answer = await this.send(script, { more });
    await answer.finish();
    const callCount = (): number => answer.requests.flatMap(({ toolCalls }) => toolCalls).length;
    for (let count = 0; count < callCount() && (await this.isAskedToApprove()); count += 1)
      await this.approve();
    return answer;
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
    const turn = Object.assign(this.#model.turnOf(answer) as Turn, { isSent: true });
    this.note(
      `Sent "What about the ${answer.question}?"${presses ? `, pressing Send ${presses} times` : ''}.`,
    );
    // Send may have turned into Stop.
    turn.isCut = presses !== undefined;
    const isLate = live.progress.deadline(mayRepeat ? 'step' : 0);
    const within = presses ? 'reaction' : 'control';
    do {
      await live.require({ kind: 'submit', presses });
      await live.waitFor(async () => turn.isAsked || (!isLate() && live.wasIgnored()), { within });
    } while (!isLate() && (await live.wasIgnored()));
    if (!turn.isAsked && presses) this.skip('a second press of Send takes the message back');
    if (!turn.isAsked) throw this.#neverAsked('A message never reached the model.');
    // One that is not held is judged when it has ended.
    if (sending.isHeld) await this.judge.judge();
    return answer;
  }

  /** Sends a message while a reply is under way, and waits only until the chat has taken it or refused it. */
  async sendAhead(script: Script, sending?: Sending): Promise<Answer> {
    await this.focusInput();
    const answer = await this.enter(script, sending);
    this.note(`Sent "What about the ${answer.question}?" while a reply was under way.`);
    if (this.#model.last?.isUnderWay)
      this.#model.occasion = { name: 'Send in mid-reply', checkId: 'sends-while-busy' };
    Object.assign(this.#model.turnOf(answer) as Turn, { isSent: true });
    const [wasBusy, isAsked] = [this.#model.last?.isUnderWay, (): boolean => answer.state !== 'unasked'];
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
    this.#model.settle(await this.read(), false);
    // What is open may be a chat of the user's own.
    if (!this.#model.open) await this.#startChat();
    const answer = this.#answer(script, isHeld);
    this.#model.type(answer);
    await this.live.require({ kind: 'enter', text: messageOf(answer, more) });
    return answer;
  }

  async stop(): Promise<void> {
    this.needs('stop');
    const model = this.#model;
    const others = model.turns.filter((turn) => model.chatOf(turn) !== model.open && turn.answer.isStreaming);
    await this.#act({ kind: 'stop' }, 'Pressed Stop.', { name: 'Stop', checkId: 'stop-cancels' }, () => {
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

  /** A call of a tool that only reads. Skips if the app offers none. */
  readingCall(): ToolCall {
    return this.allowedCalls()[0] ?? this.skip('the host offers no tools');
  }

  /** Calls that differ from each other, of the tools that may be called. Skips if there are none. */
  allowedCalls(): ToolCall[] {
    const calls = allowedCalls(this.live, this.#options.tools);
    return typeof calls === 'string' ? this.skip(calls) : calls;
  }

  /** Their names. */
  allowedTools(): string[] {
    const calls = allowedCalls(this.live, this.#options.tools);
    const offered = this.live.mock.offeredTools.map(({ name }) => name);
    return typeof calls === 'string'
      ? []
      : offered.filter((name) => calls.some((call) => isCallOf(call, name)));
  }

  /** Of that tool. Another `index` gives other arguments, where there are any. Skips unless it may be called. */
  callOf(name: string, index = 0): ToolCall {
    const calls = this.allowedCalls().filter((call) => isCallOf(call, name));
    return (
      calls[index % calls.length] ??
      this.skip(`it calls ${name}, which is not offered or might write; name that in "tools"`)
    );
  }

  /** One of those that waits for approval. It tries each, and then starts a new chat. Skips if there is none. */
  async guardedCall(): Promise<ToolCall> {
    this.needs('approve');
    const habits = this.habits;
    if (habits.guardedCall === undefined) {
      let found: ToolCall | undefined;
      for (const call of this.allowedCalls()) {
        const answer = await this.ask(
          new ScenarioBuilder('reply').callTools(call).emit(this.writer.closing()).build(),
        );
        const { thread } = await this.read();
        found = this.#model.turnOf(answer)?.decisions.length || thread?.approvalCount ? call : undefined;
        if (found) break;
      }
      habits.guardedCall = found ?? null;
      await this.#startChat();
    }
    return (
      habits.guardedCall ?? this.skip('no tool that may be called asks for approval; name one in "tools"')
    );
  }

  async isAskedToApprove(): Promise<boolean> {
    return this.#model.last?.answer.state === 'calling' && Boolean((await this.read()).thread?.approvalCount);
  }

  /** Approves the call that waits, and waits for what follows as `finish` does. Skips unless its tool may be called. */
  async approve(): Promise<void> {
    const allowed = [...this.allowedTools(), ...(this.#options.tools ?? [])];
    const forbidden = this.#model.last?.answer.requests
      .at(-1)
      ?.toolCalls.find(({ name }) => !allowed.includes(name));
    if (forbidden) this.skip(`it would approve ${forbidden.name}, which might write; name that in "tools"`);
    await this.#decide('approve', 'Pressed Approve.');
  }

  deny(): Promise<void> {
    return this.#decide('deny', 'Pressed Deny.');
  }

  async newChat(): Promise<void> {
    this.needs('newChat');
    await this.#startChat();
  }

  /** Resolves to false if no chat in the list has a message with these words. */
  async openChatWith(text: string): Promise<boolean> {
    this.needs('chatList');
    const model = this.#model;
    const chat = model.chatWith(text);
    if (chat && chat === model.open) return true;
    const action = { kind: 'open-chat', ...(chat ? signsOf(chat) : { text }), isElsewhere: true } as const;
    const step = `${chat?.isDeleted ? 'Looked for the deleted' : 'Opened the'} chat with "${text}".`;
    const isOpen = !(await this.#act(action, step, this.#switching(), () => model.leave()));
    if (isOpen && !chat?.isDeleted) model.open = chat;
    else model.leave(true);
    await this.judge.judge();
    return isOpen;
  }

  /** Deletes a chat of this play, which it opens for that. */
  async deleteChatWith(text: string): Promise<void> {
    this.needs('deleteChat', 'chatList', 'newChat');
    const model = this.#model;
    const chat = model.chatWith(text) ?? this.skip(`no chat of this play has "${text}"`);
    // Only opening a chat shows which entry of the list is its own.
    if (chat === model.open || !model.open) await this.#startChat();
    const action = { kind: 'delete-chat', ...signsOf(chat) } as const;
    const occasion = { name: 'Delete', checkId: 'deletes-chat' };
    const refusal = await this.#act(action, `Deleted the chat with "${text}".`, occasion, () =>
      model.leave(),
    );
    if (refusal) model.leave(true);
    if (refusal) this.skip(refusal);
    model.delete(chat);
    await this.judge.judge();
  }

  /** Loads the page again. Resolves to whether the chat that was open is open again. */
  async reload(): Promise<boolean> {
    const [model, habits] = [this.#model, this.habits];
    const chat = model.open;
    const isMidReply = model.turns.some(({ isUnderWay }) => isUnderWay);
    const hasTurns = chat?.turns.some(({ isWhole }) => isWhole) ?? false;
    if (habits.savesLate !== false && model.turns.some(({ isWhole }) => isWhole))
      await this.live.progress.sleep(SAVED_AFTER_MS);
    const occasion = isMidReply
      ? { name: 'a reload in mid-reply', checkId: 'reload-mid-stream' }
      : { name: 'a reload', checkId: 'survives-reload' };
    await this.#act(
      { kind: 'reload' },
      'Reloaded the page.',
      model.turns.length > 0 ? occasion : undefined,
      () => model.reload(),
    );
    const isBack = (view: ChatView): boolean => {
      model.see(view);
      return model.open !== undefined;
    };
    const mayReturn = chat?.turns.some(({ isAsked }) => isAsked) && habits.restoresChat !== false;
    const view = mayReturn ? await this.waitFor(isBack, { within: 'reaction' }) : await this.settled();
    if (!isBack(view) && (!this.live.canLeave || view.replies.trim() === '')) model.startBlank();
    if (hasTurns) habits.restoresChat ||= model.open === chat;
    await this.judge.forgetErrors();
    await this.judge.judge();
    return model.open === chat;
  }

  /** For the runner: undoes what the play set up, and lets held replies end. Resolves to false if the chat stays busy. */
  async end(): Promise<boolean> {
    const { live } = this;
    for (const undo of this.undoings.reverse()) await undo();
    await this.judge.end();
    const isStreaming = (): boolean => live.mock.scripted().some(({ status }) => status === 'streaming');
    const isCalling = this.#model.last?.answer.state === 'calling';
    if (isCalling && live.can('stop') && (await this.read()).busy) await live.do({ kind: 'stop' });
    return !(await this.waitFor(({ busy }) => !busy && !isStreaming())).busy;
  }

  #answer(script: Script, isHeld = false, old?: Answer): Answer {
    const { session } = this.live.mock;
    const id = old?.scenario.id ?? `${this.#options.idPrefix}-${++this.#messageCount}`;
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
  async #act(
    action: ChatAction,
    step: string,
    occasion: Occasion | undefined,
    change: () => void,
  ): Promise<string | undefined> {
    if (!this.can(action.kind)) this.skip(`this host has no action "${action.kind}"`);
    const keepsScreen = ['stop', 'approve', 'deny'].includes(action.kind);
    this.#model.settle(await (keepsScreen ? this.read() : this.judge.unwatch()), keepsScreen);
    this.#model.occasion = occasion ?? this.#model.occasion;
    change();
    return (await this.take(action, step)).refusal;
  }

  /** A chat that is opened after a reload shows what that did. */
  #switching(): Occasion | undefined {
    const isMidReply = this.#model.open?.turns.some(({ isUnderWay }) => isUnderWay);
    const occasion = { name: 'a change of chat', checkId: 'switch-chats' };
    return isMidReply || !this.#model.occasion ? occasion : undefined;
  }

  async #startChat(): Promise<void> {
    const model = this.#model;
    const question = model.last?.answer.question ?? '';
    const occasion = this.#switching() && { name: 'New Chat', checkId: 'new-chat-mid-stream' };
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
    const old = this.#model.last?.answer ?? this.skip('the chat has no reply yet');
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
    const [model, { live }] = [this.#model, this];
    const turn =
      model.open?.turns.find((each) => each.answer === old) ??
      this.skip('the open chat has no such question');
    const [before, requestCount] = [model.occasion, live.mock.scripted().length];
    let undo = (): void => {};
    const refusal = await this.#act(action, step, occasion, () => {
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
    if (answer.state !== 'unasked' && answer.sentCount === 0) await this.judge.judge();
    if (answer.state !== 'unasked') return answer;
    const problem = `After ${occasion.name}, the model is not asked${action.kind === 'edit' ? ' the new question' : ''}.`;
    // It may have been asked something else, which the rules then name.
    if (live.mock.scripted().length > requestCount) await this.judge.judge();
    throw this.#neverAsked(problem);
  }

  async #decide(kind: 'approve' | 'deny', step: string): Promise<void> {
    this.needs(kind);
    const turn = this.#model.last ?? this.skip('no call waits for approval');
    const { answer } = turn;
    const [requestCount, waiting] = [answer.requests.length, (await this.read()).thread?.approvalCount ?? 0];
    const occasion = { name: kind === 'deny' ? 'a denial' : 'an approval', checkId: 'tool-approval' };
    const refusal = await this.#act({ kind }, step, occasion, () => turn.decisions.push(kind));
    if (refusal) this.skip(refusal);
    const hasMore = turn.decisions.length < answer.requests.flatMap(({ toolCalls }) => toolCalls).length;
    const isAnswered = (): boolean => answer.requests.length > requestCount;
    const asksAgain = ({ thread }: ChatView): boolean =>
      hasMore && Boolean(thread?.approvalCount) && thread?.approvalCount !== waiting;
    await this.waitFor((view) => isAnswered() || asksAgain(view), {
      within: hasMore || turn.decisions.includes('deny') ? 'reaction' : 'control',
    });
    // A denial may end the turn, and the model then learns of it with the next message.
    turn.isCut ||= turn.decisions.includes('deny') && !isAnswered() && !(await this.isAskedToApprove());
    if (!turn.isCut && !hasMore && !isAnswered() && kind === 'approve')
      throw this.#neverAsked('After an approval, the model gets no result.');
    await (Number.isFinite(answer.sentCount) ? this.judge.judge() : answer.finish());
  }

  #neverAsked(problem: string): PlayEnded {
    return new PlayEnded({
      problem,
      shown: this.live.mock.ledger().findLast((each) => each.kind === 'unscripted')?.reason,
    });
  }
}

/** What tells a chat from all others: its tags, and where a long reply leaves no question on screen, that. */
function signsOf({ turns, shown = [] }: ModelChat): { text: string; others: string[] } {
  const [text = '', ...tags] = turns
    .filter(({ isAsked }) => isAsked)
    .map(({ answer }) => scenarioTag(answer.scenario.id));
  return {
    text,
    others: [
      ...tags,
      ...(shown.some(({ kind }) => kind === 'question') ? [] : shown.map((mark) => mark.text)),
    ],
  };
}

function streamed(markdown: string | readonly string[]): Scenario {
  return new ScenarioBuilder('reply').stream([markdown].flat()).build();
}
