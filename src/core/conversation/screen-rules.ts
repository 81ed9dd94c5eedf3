import type { ChatView } from '../ports/chat.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { endOf } from '../text/text-difference.ts';
import { countOf, type Mark } from './marks.ts';
import type { Model } from './model.ts';
import { type Breach, breachOf, outOfOrder } from './rules.ts';
import type { Turn } from './turn.ts';

const JOINT_LENGTH = 12;

/** Holds the screen against the model. */
export function screenBreaches(model: Model, view: ChatView, canApprove: boolean): Breach[] {
  return [
    ...turnBreaches(model, view),
    ...inputBreaches(model, view),
    ...(canApprove ? approvalBreaches(model, view) : []),
    ...stateBreaches(model, view),
  ];
}

/** Whether a mark of a reply must be on screen by now. */
function isDue(turn: Turn, { kind, letters }: Mark): boolean {
  if ((kind !== 'opening' && kind !== 'ending') || turn.isCut) return false;
  if (turn.wasLeft)
    return turn.seen.has(letters) && !turn.mayBeUnsaved && !turn.answer.requests.at(-1)?.fault;
  return turn.isWhole ? turn.isAwaited : false;
}

function turnBreaches(model: Model, { thread, replies }: ChatView): Breach[] {
  const text = thread?.text ?? replies;
  const shown = normalizeText(text);
  const telling = (marks: readonly Mark[]): Mark[] => marks.filter((mark) => model.isTelling(mark));
  const isShown = ({ letters }: Mark): boolean => shown.includes(letters);
  const turns = model.open?.turns.filter(({ isAsked }) => isAsked) ?? [];
  // A heading may repeat the start of the thinking, or stand anywhere in the reply.
  const own = telling(turns.flatMap(({ marks }) => marks)).filter(({ kind }) => kind !== 'thinking');
  const isInReach = reachIn(own, shown, thread ?? { hidesAbove: true, hidesBelow: false });
  const due = turns.flatMap((turn) => turn.marks.filter((mark) => own.includes(mark) && isDue(turn, mark)));
  const missing = due.filter((mark) => isInReach(mark) && !isShown(mark));
  const elsewhere = (isDeleted: boolean): Mark[] =>
    model.chats
      .filter(
        (chat) => chat !== model.open && (chat.isDeleted ?? false) === isDeleted && (model.open || isDeleted),
      )
      .flatMap((chat) => telling(chat.turns.flatMap(({ marks }) => marks)).filter(isShown));
  // A failed attempt may stay above the next, as long as its error stands between them.
  const mayStay = ({ failed, marks: [, opening] }: Turn, mark: Mark): boolean =>
    failed.some(
      ({ marks, letters }) =>
        marks.includes(mark) && !(opening && shown.includes(letters.slice(-JOINT_LENGTH) + opening.letters)),
    );
  const replaced = turns.flatMap((turn) =>
    turn.hasBegun ? telling(turn.older).filter((mark) => isShown(mark) && !mayStay(turn, mark)) : [],
  );
  const absent = (quoted: string) => ({ expected: 'none of its words', shown: quoted });
  const lost = (quoted: string) => ({
    expected: quoted,
    shown: endOf(text),
    near: own.findLast(isShown)?.text,
  });
  const isStartLost = missing.some(({ kind }) => kind === 'opening');
  return [
    ...breachOf('own-turns', elsewhere(false), (noun) => `another chat's ${noun} shows in this one`, absent),
    ...breachOf(
      'own-turns',
      elsewhere(true).filter(({ kind }) => kind === 'question' || model.open),
      () => 'the deleted chat is still there',
      absent,
    ),
    ...breachOf('own-turns', replaced, (noun) => `a ${noun} that was replaced still shows`, absent),
    ...breachOf(
      'own-turns',
      missing,
      () => (isStartLost ? 'a reply is missing from its chat' : 'a reply lacks its end'),
      lost,
    ),
    ...breachOf(
      'own-turns',
      own.filter((mark) => countOf(mark, shown) > 1),
      (noun) => `a ${noun} shows more than once`,
      (quoted) => ({ expected: 'each once', shown: quoted }),
    ),
    ...breachOf(
      'own-turns',
      outOfOrder(own, shown),
      () => 'the turns are out of order',
      (quoted) => ({ expected: own.map((mark) => mark.text).join(', '), shown: `${quoted} comes too early` }),
    ),
  ];
}

/** A list need not keep the rows beyond its view, so only marks that lie among those shown, or at an open end, count. */
function reachIn(
  marks: readonly Mark[],
  shown: string,
  { hidesAbove, hidesBelow }: { hidesAbove: boolean; hidesBelow: boolean },
): (mark: Mark) => boolean {
  const isShown = ({ letters }: Mark): boolean => shown.includes(letters);
  const [first, last] = [marks.findIndex(isShown), marks.findLastIndex(isShown)];
  return (mark) => {
    const index = marks.indexOf(mark);
    return !(hidesAbove && (first < 0 || index < first)) && !(hidesBelow && index > last);
  };
}

function inputBreaches(model: Model, { thread, draft }: ChatView): Breach[] {
  if (!thread) return [];
  const turns = model.open?.turns ?? [];
  const [page = '', typed = ''] = [thread.page, draft].map(normalizeText);
  const isInReach = reachIn(
    turns.flatMap(({ marks }) => marks),
    page,
    thread,
  );
  const isAbsent = ({ question, mayBeUnsaved }: Turn): boolean =>
    !mayBeUnsaved && !page.includes(question.letters) && !typed.includes(question.letters);
  // A question may show only with its reply, and a queue only as a count.
  const lost = turns.filter(
    (turn) =>
      isAbsent(turn) &&
      (turn.isAsked
        ? !turn.isUnderWay && isInReach(turn.question)
        : !turn.isSent || !(model.mayBeBusy || (turn.mayWait && thread.hidesAbove))),
  );
  const queued = turns.filter(({ isSent, isAsked, isCut }) => isSent && !isAsked && !isCut);
  const isPaused = model.mayBeBusy || !model.last?.isWhole || queued.some(({ mayWait }) => mayWait);
  const stuck = isPaused ? [] : queued.filter(({ question }) => page.includes(question.letters));
  const questionsOf = (some: readonly Turn[]): Mark[] => some.map(({ question }) => question);
  const nowhere = (quoted: string) => ({
    expected: `${quoted} in the thread, a queue or the input`,
    shown: endOf(thread.page),
  });
  const lostIf = (test: (turn: Turn) => boolean, problem: string): Breach[] =>
    breachOf('keeps-input', questionsOf(lost.filter(test)), () => problem, nowhere);
  return [
    ...lostIf(({ isAsked }) => isAsked, 'a question is gone from its chat'),
    ...lostIf(
      ({ isAsked, isSent }) => isSent && !isAsked,
      'a message has left the input, and is neither shown nor sent',
    ),
    ...lostIf(({ isSent }) => !isSent, 'what was typed is gone from the input'),
    ...breachOf(
      'keeps-input',
      questionsOf(stuck),
      () => 'a queued message is not sent when the reply before it has ended',
      (quoted) => ({ expected: 'the model is asked', shown: `${quoted} still waits` }),
    ),
  ];
}

function approvalBreaches({ last }: Model, { thread }: ChatView): Breach[] {
  const hasResults = last?.answer.requests.some(({ toolResults }) => toolResults.length > 0);
  if (!last || !hasResults || last.answer.state === 'calling' || !thread?.approvalCount) return [];
  const [problem, expected] =
    last.decisions.length > 0
      ? ['Approve is still offered for a call that has been decided', 'the buttons go']
      : ['a tool has run while Approve still waits', 'no result until the user decides'];
  return [
    { rule: 'approval', problem, expected, shown: 'the model has the result, and Approve can be pressed' },
  ];
}

function stateBreaches(model: Model, { busy, thread }: ChatView): Breach[] {
  const breaches: Breach[] = [];
  if (busy && model.open && !model.mayBeBusy && !thread?.approvalCount)
    breaches.push({
      rule: 'busy',
      problem: 'the chat stays busy',
      expected: 'idle, as no reply is under way',
      shown: 'the sign in "surface.busy" is still there',
    });
  const hit = model.bystanders.find(({ requests }) => requests.at(-1)?.status === 'cancelled');
  if (hit)
    breaches.push({
      rule: 'other-chats',
      problem: "another chat's reply has ended",
      expected: `the reply about the ${hit.question} goes on`,
      shown: 'the app hung up on it',
    });
  return breaches;
}
