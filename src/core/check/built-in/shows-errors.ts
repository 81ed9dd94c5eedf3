import type { ChatView } from '../../ports/chat.ts';
import type { Fault } from '../../scenario/scenario.ts';
import { endOf, wordsIn } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { EMPTY, failing, shortReply } from '../replies.ts';
import { unlessSkipped } from '../steps.ts';

/** A reply with none is empty. Some clients try a broken stream again without end, but none a 400. */
const FAULTS: Record<string, Fault | undefined> = {
  'an HTTP error': { kind: 'http-error', status: 400 },
  'an error in mid-reply': { kind: 'error-event', afterChunks: 2, times: 1 },
  'an empty reply': undefined,
};
/** These come with the passing of time. */
const OF_THE_CLOCK = /^(?:\d.*|am|pm|ago|now|just|an?|few|(?:second|sec|minute|min)s?)$/;

export const showsErrors = defineCheck({
  id: 'shows-errors',
  title:
    'a failed or empty reply ends with a visible sign and no spinner, the question is not lost, and a retry doubles nothing',
  cases: FAULTS,
  async play(user, fault) {
    const { writer } = user;
    // It shows the labels and buttons that any reply has.
    await user.ask(shortReply(writer));
    const before =
      (await user.settled()).thread ?? user.skip('this host does not show the page around its replies');
    const answer = await user.send(fault ? failing(writer, fault) : EMPTY);
    const known = new Set(wordsIn(`${before.page} ${answer.question} ${answer.text}`.toLowerCase()));
    const hasSign = ({ thread, busy }: ChatView): boolean =>
      (thread?.alertCount ?? 0) > before.alertCount ||
      (!busy &&
        wordsIn(thread?.page.toLowerCase() ?? '').some(
          (word) => !known.has(word) && !OF_THE_CLOCK.test(word),
        ));
    // A toast may be gone by the time that the rules have been judged.
    const view = hasSign(await answer.finish())
      ? undefined
      : await user.waitFor(hasSign, { within: 'reaction' });
    // A client that has tried again by itself has no failure to show.
    if (fault && answer.state === 'whole') return undefined;
    if (view && !hasSign(view)) return { isEmpty: !fault, page: view.thread?.page ?? '' };
    if (user.judge.findings.length > 0) return undefined;
    const again = await unlessSkipped(user.retry(shortReply(writer)));
    await again?.finish();
    await user.ask(shortReply(writer));
    return undefined;
  },
  judge: (silent) =>
    silent && {
      problem: `${silent.isEmpty ? 'An empty reply ends' : 'A reply fails'} with no sign on screen.`,
      expected: 'a message or a mark that no good reply has',
      shown: endOf(silent.page),
    },
});
