import type { ChatView } from '../ports/chat.ts';
import { normalizeText } from '../text/normalize-text.ts';
import type { Answer } from './answer.ts';
import { countOf, type Mark } from './marks.ts';
import { Turn } from './turn.ts';

export interface ModelChat {
  readonly turns: Turn[];
  /** Those after an edited question, which most chats drop and some keep. */
  undecided: Turn[];
  isDeleted?: boolean;
  /** The first that it had, which a list may name it by even after an edit. */
  opener?: Answer;
  /** Those of its marks that were on screen when it was last open. */
  shown?: readonly Mark[];
}

/** The last thing that set a play apart from plain questions and replies. */
export interface Occasion {
  /** Completes "After ...". */
  readonly name: string;
  /** The check that is about it. */
  readonly checkId: string;
}

/** What each chat of a play should hold. It takes every valid habit, and goes by the screen where products differ. */
export class Model {
  readonly chats: ModelChat[] = [];
  /** Absent while a chat may be open that is none of the play's. */
  open: ModelChat | undefined;
  occasion: Occasion | undefined;
  /** The play has done something that the model cannot follow. */
  isLost = false;
  /** Two chats have streamed at once, so a reply in one does not keep another busy. */
  runsInParallel = false;
  /** Replies of other chats that streamed when the user stopped the open one. */
  bystanders: readonly Answer[] = [];
  /** Of turns that the app has handed back to the input, or has not kept. */
  readonly withdrawn: Mark[] = [];
  readonly #answers: Answer[] = [];
  readonly #askOrder = new Set<Turn>();
  /** Those that have failed, or were empty. */
  readonly #ended = new Set<Answer>();
  #scripted = '';
  #isAppsChoice = false;

  constructor() {
    this.startChat();
  }

  get turns(): Turn[] {
    return this.chats.flatMap(({ turns }) => turns);
  }

  /** The open chat's newest turn that has reached the model. */
  get last(): Turn | undefined {
    return this.open?.turns.findLast(({ isAsked }) => isAsked);
  }

  /** Every one of the play, with those that have been replaced. */
  get answers(): readonly Answer[] {
    return this.#answers;
  }

  /** A chat that takes one reply at a time waits for those of the others. */
  get mayBeBusy(): boolean {
    return (this.runsInParallel ? (this.open?.turns ?? []) : this.turns).some(({ isUnderWay }) => isUnderWay);
  }

  turnOf(answer: Answer): Turn | undefined {
    return this.turns.find((turn) => turn.answer === answer);
  }

  chatOf(turn: Turn): ModelChat | undefined {
    return this.chats.find(({ turns }) => turns.includes(turn));
  }

  chatWith(text: string): ModelChat | undefined {
    const has = ({ answer }: Turn): boolean => normalizeText(scriptOf(answer)).includes(normalizeText(text));
    const turn = this.turns.find(({ answer }) => answer.question === text) ?? this.turns.find(has);
    return turn && this.chatOf(turn);
  }

  /** A mark tells nothing if the play's scripts have its words twice. */
  isTelling(mark: Mark): boolean {
    return mark.kind === 'question' || countOf(mark, this.#scripted) === 1;
  }

  type(answer: Answer): Turn {
    const turn = new Turn(this.#noted(answer));
    this.#isAppsChoice = false;
    this.open?.turns.push(turn);
    return turn;
  }

  /** Gives the turn another reply, or another question with it. Gives the function that takes that back. */
  replace(turn: Turn, answer: Answer): () => void {
    const chat = this.chatOf(turn) as ModelChat;
    const [turns, undecided] = [[...chat.turns], chat.undecided];
    chat.opener ??= turns[0]?.answer;
    const next = Object.assign(new Turn(this.#noted(answer)), { isSent: true });
    next.older = [...turn.older, ...turn.marks].filter(({ letters }) => letters !== next.question.letters);
    const { status, chunks = [] } = turn.answer.requests.at(-1) ?? {};
    const attempt = {
      marks: turn.marks,
      letters: normalizeText(chunks.map(({ content }) => content).join('')),
    };
    if (answer.question === turn.answer.question)
      next.failed = [...turn.failed, ...(status === 'faulted' ? [attempt] : [])];
    const later = chat.turns.slice(chat.turns.indexOf(turn) + 1);
    // What waited behind the old turn may go with it.
    for (const queued of later) Object.assign(queued, { mayWait: true, mayBeUnsaved: !queued.isAsked });
    chat.undecided = [...undecided, ...later.filter(({ isAsked }) => isAsked)];
    chat.turns.splice(
      chat.turns.indexOf(turn),
      Number.POSITIVE_INFINITY,
      next,
      ...later.filter(({ isAsked }) => !isAsked),
    );
    this.#askOrder.add(next);
    return () => {
      chat.turns.splice(0, Number.POSITIVE_INFINITY, ...turns);
      chat.undecided = undecided;
    };
  }

  /** The user has ended what runs in the open chat. */
  cut(turns = this.open?.turns ?? []): void {
    for (const turn of turns) {
      turn.isCut ||= turn.isUnderWay;
      turn.mayWait = !turn.isAsked;
    }
  }

  /** `isAppsChoice`: the screen is to tell which chat is open next. */
  leave(isAppsChoice = false): void {
    for (const turn of this.open?.turns ?? []) {
      turn.wasLeft ||= turn.isUnderWay;
      turn.mayWait = !turn.isAsked;
    }
    this.open = undefined;
    this.#isAppsChoice = isAppsChoice;
  }

  startChat(): void {
    this.leave();
    this.open = { turns: [], undecided: [] };
    this.chats.push(this.open);
  }

  reload(): void {
    for (const turn of this.turns) turn.mayBeUnsaved ||= !turn.isWhole;
    this.cut(this.turns.filter(({ mayBeUnsaved }) => mayBeUnsaved));
    this.leave(true);
  }

  /** After a reload that has left the screen blank. */
  startBlank(): void {
    this.startChat();
    this.#isAppsChoice = true;
  }

  delete(chat: ModelChat): void {
    this.cut(chat.turns);
    chat.isDeleted = true;
    this.leave(true);
  }

  /** Takes in what has happened since the last view. */
  see({ thread, replies }: ChatView): void {
    const shown = normalizeText(thread?.text ?? replies);
    const isShown = (mark: Mark): boolean => this.isTelling(mark) && shown.includes(mark.letters);
    // A queued message may have strayed, and an earlier play may have had the same replies.
    const tells = (mark: Mark): boolean =>
      (mark.kind === 'question' || (thread?.hidesAbove ?? true)) && isShown(mark);
    const restored = this.chats.find(
      ({ isDeleted, turns }) =>
        !isDeleted && turns.some(({ mayWait, marks }) => !mayWait && marks.some(tells)),
    );
    if (this.#isAppsChoice && restored) [this.open, this.#isAppsChoice] = [restored, false];
    for (const turn of this.open?.turns ?? [])
      for (const { letters } of turn.marks.filter(isShown)) turn.seen.add(letters);
    if (this.open) this.open.shown = this.open.turns.flatMap(({ marks }) => marks.filter(isShown));
    for (const chat of this.chats) this.#followRequests(chat);
    this.#followEndings();
    this.runsInParallel ||=
      this.chats.filter(({ turns }) => turns.some(({ answer }) => answer.isStreaming)).length > 1;
  }

  /** Before the user acts: settles what was up to the app, by what the screen has come to. */
  settle({ thread, replies, draft }: ChatView, keepsDraft: boolean): void {
    this.bystanders = [];
    const chat = this.open;
    if (!chat) return;
    const [shown, page, typed] = [thread?.text ?? replies, thread?.page ?? '', draft].map(normalizeText);
    const last = this.last;
    if (last && (last.hasBegun || !last.isUnderWay)) {
      const isKept = (turn: Turn): boolean => turn.marks.some(({ letters }) => shown?.includes(letters));
      // An edit that has failed may have been rolled back, in one of many ways.
      this.isLost ||=
        !last.hasBegun &&
        last.older.some(({ kind, letters }) => kind === 'question' && shown?.includes(letters));
      chat.turns.push(...chat.undecided.filter(isKept));
      last.older = [...last.older, ...chat.undecided.flatMap((turn) => (isKept(turn) ? [] : turn.marks))];
      chat.undecided = [];
    }
    const isOnlyDraft = ({ question: { letters }, isSent, isAsked, isUnderWay }: Turn): boolean =>
      (!isSent && !isAsked) ||
      Boolean(thread && !isUnderWay && typed?.includes(letters) && !page?.includes(letters));
    for (const turn of keepsDraft ? [] : chat.turns.filter(isOnlyDraft)) {
      chat.turns.splice(chat.turns.indexOf(turn), 1);
      this.withdrawn.push(turn.question);
    }
  }

  /** Turns take their places as they reach the model, and a new one ends whatever still ran. */
  #followRequests({ turns }: ModelChat): void {
    for (const turn of turns.filter((each) => each.isAsked && !this.#askOrder.has(each))) {
      const [{ receivedAtMs = 0, request } = {}] = turn.answer.requests;
      const sent = normalizeText(request?.messages.map(({ text }) => text).join() ?? '');
      turn.isSent = true;
      turns.splice(turns.indexOf(turn), 1);
      for (const earlier of turns) {
        const { state, requests } = earlier.answer;
        const ranOn = state !== 'whole' || (requests.at(-1)?.chunks.at(-1)?.sentAtMs ?? 0) > receivedAtMs;
        // A queue may send all its messages as one.
        const isJoined = !earlier.isAsked && sent.includes(earlier.question.letters);
        earlier.isCut ||= isJoined || (this.#askOrder.has(earlier) && ranOn);
        if (isJoined) this.#askOrder.add(earlier);
      }
      turns.splice(turns.findLastIndex((each) => this.#askOrder.has(each)) + 1, 0, turn);
      this.#askOrder.add(turn);
    }
  }

  #followEndings(): void {
    for (const { answer, isCut } of this.turns) {
      const isEmpty = answer.state === 'whole' && answer.text === '';
      if (
        isCut ||
        this.#ended.has(answer) ||
        !(isEmpty || answer.requests.some(({ fault, status }) => fault && status !== 'streaming'))
      )
        continue;
      this.#ended.add(answer);
      this.occasion = { name: isEmpty ? 'an empty reply' : 'a reply that fails', checkId: 'shows-errors' };
    }
  }

  #noted(answer: Answer): Answer {
    this.#answers.push(answer);
    this.#scripted += ` ${normalizeText(scriptOf(answer))}`;
    return answer;
  }
}

function scriptOf({ question, scenario }: Answer): string {
  const chunks = scenario.turns.flatMap((turn) =>
    turn.kind === 'user'
      ? []
      : [...(turn.kind === 'content' ? [] : (turn.thinkingChunks ?? [])), ...(turn.chunks ?? [])],
  );
  return `What about the ${question}? ${chunks.map(({ content }) => content).join('')}`;
}
