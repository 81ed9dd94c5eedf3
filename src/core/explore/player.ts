import { unlessSkipped } from '../check/steps.ts';
import type { Answer } from '../conversation/answer.ts';
import type { Model, ModelChat } from '../conversation/model.ts';
import type { Control } from '../conversation/page-user.ts';
import type { Breach } from '../conversation/rules.ts';
import type { Turn } from '../conversation/turn.ts';
import type { User } from '../conversation/user.ts';
import type { ChatView } from '../ports/chat.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { ScenarioBuilder } from '../scenario/scenario-builder.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { endOf } from '../text/text-difference.ts';
import { textBreaches } from './reply-text.ts';
import { type Reply, type Step, type StepKind, sentenceOf } from './sequence.ts';

const MAX_QUEUED = 2;
const NARROW_PX = 900;
/** A frame or so, so that a chat draws what is cut. */
const CUT_GAP_MS = 8;

const NEEDS: { readonly [Kind in StepKind]?: readonly Control[] } = {
  regenerate: ['regenerate'],
  edit: ['edit'],
  'open-chat': ['chatList', 'newChat'],
  'delete-chat': ['deleteChat', 'chatList', 'newChat'],
  stop: ['stop'],
  approve: ['approve'],
  deny: ['deny'],
  'new-chat': ['newChat'],
  copy: ['copy'],
};

/** The model has more to send, or the UI has not yet been given the time to show it. */
const isRunning = ({ answer, isUnderWay }: Turn): boolean => isUnderWay && answer.state !== 'calling';
const isQueued = ({ isSent, isAsked, isCut }: Turn): boolean => isSent && !isAsked && !isCut;

/** Takes the steps of one sequence, and says which the app and its state allow. */
export class Player {
  /** As they were meant in the end. */
  readonly taken: Step[] = [];
  readonly sentences: string[] = [];
  readonly user: User;
  readonly #model: Model;
  readonly #replies = new Map<Answer, Reply>();
  readonly #chats: ModelChat[] = [];
  /** Those that have been through a reload, and those that the app has not kept. */
  readonly #reloaded = new Set<ModelChat>();
  readonly #forgotten = new Set<ModelChat>();

  constructor(user: User) {
    this.user = user;
    this.#model = user.judge.model;
  }

  get #view(): ChatView | undefined {
    return this.user.judge.view;
  }

  /** What the open chat's last reply was made from. */
  get lastReply(): Reply | undefined {
    return this.#model.last && this.#replies.get(this.#model.last.answer);
  }

  /** Its number, as steps have it. */
  get openChat(): number {
    return this.#chats.indexOf(this.#model.open as ModelChat) + 1;
  }

  get turnCount(): number {
    return this.#model.open?.turns.length ?? 0;
  }

  /** Of the open chat, and then of what goes on around it. */
  get state(): [own: string, ...others: string[]] {
    const { last, open, chats } = this.#model;
    const elsewhere = chats.flatMap((chat) => (chat === open ? [] : chat.turns));
    const around = {
      'a message is queued': open?.turns.some(isQueued),
      'the chat was left meanwhile': last?.wasLeft && last.isUnderWay,
      'another chat streams': elsewhere.some(isRunning),
      'another chat has a queue': elsewhere.some(isQueued),
    };
    const own = (): string => {
      if (!last) return 'an empty chat';
      if (this.#awaitsApproval) return 'a call waits for approval';
      if (last.isUnderWay) return last.answer.sentCount > 0 ? 'in mid-reply' : 'before the first word';
      return last.isCut ? 'after a reply that was cut short' : last.isWhole ? 'at rest' : 'after a failure';
    };
    return [own(), ...Object.entries(around).flatMap(([name, holds]) => (holds ? name : []))];
  }

  /** Whether a message would have to wait. */
  get isBusy(): boolean {
    return this.#model.open?.turns.some((turn) => turn.isUnderWay || isQueued(turn)) ?? false;
  }

  get #awaitsApproval(): boolean {
    return (
      this.#model.last?.answer.state === 'calling' &&
      !this.#model.last.isCut &&
      Boolean(this.#view?.thread?.approvalCount)
    );
  }

  /** Why the app cannot take such a step at all. */
  whyNever(kind: StepKind): string | undefined {
    const lacking = NEEDS[kind]?.find((control) => !this.user.has(control));
    if (lacking) return `it needs "surface.${lacking}"`;
    const isOfHost = kind === 'reload' || kind === 'resize' || kind === 'retry';
    return isOfHost && !this.user.can(kind) ? `this host has no action "${kind}"` : undefined;
  }

  /** The numbers of the chats that such a step can be about now. */
  chatsFor(kind: 'open-chat' | 'delete-chat' | 'finish' | 'any'): number[] {
    const fits = (chat: ModelChat): boolean => {
      if (kind === 'finish') return chat.turns.some(isRunning);
      const isListed =
        !chat.isDeleted && !this.#forgotten.has(chat) && chat.turns.some(({ isAsked }) => isAsked);
      return isListed && (kind !== 'open-chat' || chat !== this.#model.open);
    };
    return this.#chats.flatMap((chat, index) => (fits(chat) ? index + 1 : []));
  }

  allows(kind: StepKind): boolean {
    const { last, open } = this.#model;
    const isAtRest = last !== undefined && !this.isBusy && !this.#view?.busy;
    if (this.whyNever(kind)) return false;
    switch (kind) {
      case 'send':
      case 'type':
        return (open?.turns.filter(isQueued).length ?? 0) < MAX_QUEUED && this.#view?.input !== 'disabled';
      case 'regenerate':
        return isAtRest;
      case 'retry':
        return isAtRest && last.answer.requests.at(-1)?.status === 'faulted';
      case 'copy':
        return (
          isAtRest &&
          last.isWhole &&
          last.marks.some((mark) => mark.kind === 'ending' && last.seen.has(mark.letters))
        );
      case 'stream':
        return (
          last !== undefined && isRunning(last) && last.answer.sentCount === 0 && this.#isPlain(last.answer)
        );
      case 'stop':
        return last?.isUnderWay === true && last.answer.state !== 'whole' && this.#view?.busy === true;
      case 'approve':
      case 'deny':
        return this.#awaitsApproval;
      case 'open-chat':
      case 'delete-chat':
      case 'finish':
        return this.chatsFor(kind).length > 0;
      case 'reload':
        return this.#chats.length > 0;
      default:
        return last !== undefined;
    }
  }

  /** Resolves to false if the state does not allow the step, or the app has refused it. */
  async take(given: Step): Promise<boolean> {
    // Shrinking takes chats and questions away.
    if (!this.allows(given.do)) return given.do === 'open-chat' && this.take({ do: 'new-chat' });
    const chats = 'chat' in given ? this.chatsFor(given.do) : [];
    const step = 'chat' in given && !chats.includes(given.chat) ? { ...given, chat: chats[0] ?? 1 } : given;
    const isAhead = step.do === 'send' && this.isBusy;
    // Its reply comes no further within this step, and must not when shrinking has made the chat idle.
    this.taken.push(isAhead ? { ...step, upTo: 'start' } : step);
    this.sentences.push(sentenceOf(step, isAhead));
    const isDone = await unlessSkipped(this.#play(step).then(() => true));
    const { open } = this.#model;
    if (open && open.turns.length > 0 && !this.#chats.includes(open)) this.#chats.push(open);
    if (isDone) return true;
    // What it has done in part stays in the sequence.
    await this.user.judge.judge();
    return false;
  }

  async #play(step: Step): Promise<unknown> {
    const [{ user }, model] = [this, this.#model];
    const { last } = model;
    if ('reply' in step) return this.#ask(step);
    if ('chat' in step) {
      const chat = this.#chats[step.chat - 1] as ModelChat;
      const question = chat.turns[0]?.answer.question ?? '';
      if (step.do === 'finish') return this.#finish((chat.turns.find(isRunning) as Turn).answer);
      return step.do === 'open-chat' ? this.#open(chat, question) : user.deleteChatWith(question);
    }
    switch (step.do) {
      case 'stream':
        return this.#begin(last?.answer);
      case 'stop':
        // A real model would go on.
        return user.stop().then(() => last?.answer.finish());
      case 'approve':
      case 'deny':
        return user[step.do]();
      case 'new-chat':
        return user.newChat();
      case 'reload':
        return this.#reload();
      case 'type':
        return user
          .focusInput()
          .then(() => user.enter(''))
          .then(() => user.judge.judge());
      case 'resize':
        return user.resize(NARROW_PX).then(() => user.resize());
      case 'copy':
        return this.#copy(last?.marks.at(-1)?.text ?? '');
    }
  }

  async #ask(step: Extract<Step, { reply: Reply }>): Promise<void> {
    const [{ user }, model, script, held] = [this, this.#model, this.#scriptOf(step.reply), { isHeld: true }];
    const wasBusy = this.isBusy;
    const asked = model.open?.turns.filter(({ isAsked }) => isAsked) ?? [];
    let answer: Answer;
    if (step.do === 'edit')
      answer = await user.edit(((asked.at(-1 - step.back) ?? asked[0]) as Turn).answer, script, held);
    else if (step.do !== 'send') answer = await user[step.do](script, held);
    // A chat that takes one reply at a time may also refuse a message while another chat streams.
    else answer = await (wasBusy || model.mayBeBusy ? user.sendAhead(script, held) : user.send(script, held));
    this.#replies.set(answer, step.reply);
    if (step.do === 'send' && wasBusy) return;
    if (answer.state === 'unasked') return;
    // A browser drops what it has not yet read of a stream that breaks, so a replay would show it only sometimes.
    if (step.reply.fault && answer.isStreaming && this.#isPlain(answer)) await answer.stream();
    if (step.upTo === 'end' || answer.state === 'broken') await this.#finish(answer);
    else if (step.upTo === 'middle' && this.#isPlain(answer)) await this.#begin(answer);
    else
      await user
        .waitFor(({ busy }) => busy || !user.has('stop'), { within: 'drawing' })
        .then(() => user.judge.judge());
  }

  /** Only such a reply is known to show from its first chunk on. */
  #isPlain(answer: Answer): boolean {
    const { calls, chunks = [] } = this.#replies.get(answer) ?? {};
    return !calls && chunks.length > 2 && /^[\w ]+\.\n\n$/.test(chunks[0] ?? '');
  }

  async #begin(answer: Answer | undefined): Promise<void> {
    await answer?.begin();
    this.user.note('Held the reply in mid-stream.');
    await this.user.judge.judge();
  }

  async #finish(answer: Answer): Promise<void> {
    const [{ user }, model] = [this, this.#model];
    const { reply } = await answer.finish();
    const turn = model.turnOf(answer);
    const { calls, thinking = [], thinkingAs } = this.#replies.get(answer) ?? {};
    // To a chat that does not know them, the tags are part of the Markdown.
    const isJudged = !calls && thinkingAs !== 'think-tags';
    if (!isJudged || !turn?.isWhole || turn !== model.last || turn.wasLeft || this.isBusy) return;
    const breachesIn = (shown: string): Breach[] =>
      user.judge.unreported(textBreaches(answer.text, shown, thinking.join('')));
    if (breachesIn(reply).length === 0) return;
    // Code may be drawn a moment after the rest.
    const view = await user.waitFor((now) => breachesIn(now.reply).length === 0, { within: 'reaction' });
    await user.judge.report(breachesIn(view.reply), view);
  }

  async #open(chat: ModelChat, question: string): Promise<void> {
    const { user } = this;
    const wasReloaded = this.#reloaded.has(chat);
    const isListDue =
      !this.#model.turns.some(({ isUnderWay }) => isUnderWay) &&
      chat.turns.some(({ isWhole, wasLeft }) => isWhole && !wasLeft);
    if (await user.openChatWith(question)) {
      user.habits.keepsChats ||= wasReloaded;
      return;
    }
    this.#forgotten.add(chat);
    if (isListDue && (!wasReloaded || user.habits.keepsChats))
      await user.judge.report(
        [
          {
            rule: 'other-chats',
            problem: 'a chat is gone from the list',
            expected: `the chat about the ${question}`,
          },
        ],
        await user.read(),
      );
  }

  async #reload(): Promise<void> {
    const running = this.#model.turns.filter(isRunning);
    for (const chat of this.#chats) this.#reloaded.add(chat);
    if ((await this.user.reload()) && this.#model.last) this.user.habits.keepsChats = true;
    for (const { answer } of running) if (answer.isStreaming) await answer.finish();
  }

  async #copy(ending: string): Promise<void> {
    const copied = await this.user.copy(ending);
    if (normalizeText(copied).includes(normalizeText(ending))) return;
    const breach = {
      rule: 'copy',
      problem: 'Copy does not give the reply',
      expected: ending,
      shown: endOf(copied),
    } as const;
    await this.user.judge.report([breach], await this.user.read());
  }

  #scriptOf({ thinking, thinkingAs, calls, chunks, fault, quirks }: Reply): Scenario {
    const script = new ScenarioBuilder('reply');
    if (thinking) script.think(thinking, 0);
    if (thinkingAs) script.thinkingAs(thinkingAs);
    if (calls) script.callTools(...calls.map((name, index) => this.user.callOf(name, index)));
    script.stream(chunks.length > 0 ? chunks : [''], chunks.length > 3 ? CUT_GAP_MS : 0);
    if (quirks) script.quirks(...quirks);
    return (fault ? script.fault(fault) : script).build();
  }
}
