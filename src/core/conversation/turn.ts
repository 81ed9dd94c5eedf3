import { type Answer, messageOf } from './answer.ts';
import { type Mark, markOf, replyMarksOf } from './marks.ts';

/** A question and its reply, with what the user has done to them. The rest is the mock's to tell. */
export class Turn {
  answer: Answer;
  marks: readonly Mark[];
  isSent = false;
  /** The UI has been given the time to show its end. */
  isAwaited = false;
  /** Stopped, interrupted, denied or reloaded. Products differ in what they keep of such a reply. */
  isCut = false;
  /** Its chat was left while it ran, so it may have ended there. */
  wasLeft = false;
  /** The app may have dropped it, as when a reload came before it was whole. */
  mayBeUnsaved = false;
  /** It is queued, and something has happened that may pause a queue. */
  mayWait = false;
  /** Of what it has replaced. */
  older: readonly Mark[] = [];
  /** Of those, the attempts at its question that failed, with the letters that each got out. */
  failed: readonly { readonly marks: readonly Mark[]; readonly letters: string }[] = [];
  /** The letters of its marks that have been on screen. */
  readonly seen = new Set<string>();
  decisions: ('approve' | 'deny')[] = [];

  constructor(answer: Answer) {
    this.answer = answer;
    this.marks = marksOf(answer);
  }

  get question(): Mark {
    return this.marks[0] as Mark;
  }

  get isAsked(): boolean {
    return this.answer.state !== 'unasked';
  }

  get isWhole(): boolean {
    return this.answer.state === 'whole' && !this.isCut;
  }

  get isUnderWay(): boolean {
    const { state } = this.answer;
    return (
      state === 'streaming' ||
      (!this.isCut && (state === 'calling' || (state === 'whole' && !this.isAwaited)))
    );
  }

  /** Whether the screen has moved on to this reply. Until then, and if it fails, what it replaces may show. */
  get hasBegun(): boolean {
    return this.isWhole
      ? this.isAwaited
      : this.isUnderWay && this.marks.slice(1).some((mark) => this.seen.has(mark.letters));
  }
}

/** By its tag, a question differs from those of earlier plays too, whose chats the app may open. */
function marksOf(answer: Answer): Mark[] {
  const question = { ...markOf('question', messageOf(answer)), text: `about the ${answer.question}` };
  return [question, ...replyMarksOf(answer.scenario)];
}
