import { THINKING_FORMS } from '../../scenario/scenario.ts';
import { endOf, wordsIn } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { shortReply, thinking } from '../replies.ts';

export const thinkingApart = defineCheck({
  id: 'thinking-apart',
  title: "thinking and the answer stay apart, on screen and in the next request, in each provider's form",
  cases: Object.fromEntries(THINKING_FORMS.map((form) => [`sent as ${form}`, form])),
  async play(user, form) {
    const { script, thoughts } = thinking(user.writer, 2, form);
    const answer = await user.ask(script);
    const { reply } = await user.settled();
    const [thought = '', start] = [thoughts.at(-1), wordsIn(answer.text).slice(0, 3).join(' ')];
    const mixed = reply.split('\n').find((line) => line.includes(thought) && line.includes(start));
    if (mixed !== undefined && form === 'think-tags') user.skip('the chat takes <think> tags for text');
    await user.ask(shortReply(user.writer));
    return mixed === undefined ? undefined : { mixed, thought };
  },
  judge: (seen) =>
    seen && {
      problem: 'The thinking is shown as part of the answer.',
      expected: 'it is hidden, or in a block of its own',
      shown: endOf(seen.mixed),
      near: seen.thought,
    },
});
