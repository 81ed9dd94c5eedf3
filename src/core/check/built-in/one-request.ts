import { defineCheck } from '../check.ts';
import { shortReply } from '../replies.ts';

export const oneRequest = defineCheck({
  id: 'one-request',
  title: 'a message asks the model once, also if Send is pressed twice',
  cases: { 'one press': undefined, 'two presses': 2 },
  async play(user, presses) {
    const blanksBefore = user.blankRequestCount;
    // A reply that is free to come would race the second press.
    const first = await user.send(shortReply(user.writer), { presses, isHeld: presses !== undefined });
    await first.finish();
    const answers = presses ? [first] : [first, await user.ask(shortReply(user.writer))];
    await user.settled();
    // A second press may send the input that the first has emptied.
    const blankCount = user.blankRequestCount - blanksBefore;
    return answers.map((answer) => answer.requests.length + (answer === first ? blankCount : 0));
  },
  judge: (counts) =>
    counts.every((count) => count === 1)
      ? undefined
      : {
          problem: 'A message asked the model more than once.',
          amounts: { requests: counts.reduce((all, count) => all + count) },
          expected: '1 request for each message, besides those under "mock.sideRequests"',
          shown: `${counts.join(' and ')} requests`,
        },
});
