import { allOf } from '../../conversation/problem.ts';
import { ScenarioBuilder } from '../../scenario/scenario-builder.ts';
import { endOf } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';
import { tryNextMessage } from '../steps.ts';

const LINES = 40;

export const stopCancels = defineCheck({
  id: 'stop-cancels',
  title: "Stop ends the text and the model's request, and the next message works",
  async play(user) {
    user.needs('stop');
    const { chunks, marks } = paragraphs(user.writer, LINES);
    // A server may notice that its page has hung up only when it has the next chunk to pass on.
    const answer = await user.start(new ScenarioBuilder('reply').stream(chunks, 100).build());
    await user.stop();
    await user.waitFor(() => !answer.isStreaming, { within: 'drawing' });
    await answer.finish();
    const { reply } = await user.settled();
    const wentOn = marks.slice(-LINES / 4).some((mark) => reply.includes(mark));
    const ranToItsEnd = answer.requests.some(({ status }) => status === 'completed');
    return { reply, wentOn, ranToItsEnd, next: await tryNextMessage(user) };
  },
  judge: ({ reply, wentOn, ranToItsEnd, next }) =>
    allOf(
      wentOn && {
        problem: 'The text goes on after Stop.',
        expected: 'it ends within a few lines',
        shown: endOf(reply),
      },
      ranToItsEnd && {
        problem: "Stop does not end the model's request.",
        expected: 'the app hangs up',
        shown: 'it read the reply to its end',
      },
      next,
    ),
});
