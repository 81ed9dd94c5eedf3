import type { ChatView } from '../../ports/chat.ts';
import { defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';

/** More lines than a window holds. */
const LINES = 40;
const TALL_AT = 30;
/** A question that is pinned stands in this much of the top of the view. */
const TOP_SHARE = 0.4;

export const followsStream = defineCheck({
  id: 'follows-stream',
  title: 'the newest line stays in view',
  async play(user) {
    // Only a chat that scrolls tells where its lines are.
    await user.do({ kind: 'scroll', px: 0 });
    // After a long reply, a view that does not move at all differs from one that pins the question.
    await user.ask(paragraphs(user.writer, LINES).chunks);
    const { chunks, marks } = paragraphs(user.writer, LINES);
    // A block that arrives at once takes the end further away than a chat may allow for.
    chunks[TALL_AT] = `${paragraphs(user.writer, 8).chunks.slice(0, -1).join('')}${chunks[TALL_AT]}`;
    const answer = await user.start(chunks);
    for (let line = answer.sentCount; line < LINES; line += 1) {
      await answer.stream();
      // The line before will do, for a UI that holds the newest back.
      const newest = marks.slice(line - 1, line + 1);
      const follows = ({ places }: ChatView): boolean => newest.some((mark) => places[mark]?.isInView);
      const view = await user.waitFor(follows, { phrases: [...newest, answer.question] });
      if (!follows(view))
        return {
          linesLeft: LINES - line,
          lost: newest[0],
          place: view.places[newest[0] ?? ''],
          question: view.places[answer.question],
        };
    }
    return undefined;
  },
  judge(seen) {
    if (!seen) return undefined;
    const { linesLeft, lost, place, question } = seen;
    if (question?.isInView && question.topPx < TOP_SHARE * question.viewHeightPx)
      return { skip: 'the chat pins the question to the top, in place of following the reply' };
    return {
      problem: 'The view does not follow the reply.',
      amounts: { 'lines not followed': linesLeft },
      isNoisy: true,
      expected: `"${lost}" is in view`,
      shown: place
        ? `it is ${Math.round(place.topPx)} px from the top of a view of ${Math.round(place.viewHeightPx)} px`
        : 'it is not in the page',
    };
  },
});
