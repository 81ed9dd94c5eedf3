import { sum } from '../../stats/descriptive.ts';
import { defineCheck } from '../check.ts';
import { shortReply } from '../replies.ts';

export const oneRequest = defineCheck({
  id: 'one-request',
  title: 'a message asks the model once',
  async play(user) {
    const answers = [await user.ask(shortReply(user.writer)), await user.ask(shortReply(user.writer))];
    await user.settled();
    return answers.map(({ requests }) => requests.length);
  },
  judge: (counts) =>
    counts.every((count) => count === 1)
      ? undefined
      : {
          problem: 'A message asked the model more than once.',
          amounts: { requests: sum(counts) },
          expected: '1 request for each message, besides those under "mock.sideRequests"',
          shown: `${counts.join(' and ')} requests`,
        },
});
