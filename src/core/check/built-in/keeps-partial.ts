import { ScenarioBuilder } from '../../scenario/scenario-builder.ts';
import { endOf } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';

export const keepsPartial = defineCheck({
  id: 'keeps-partial',
  title: 'text that was shown before Stop or an error stays',
  isAdvice: true,
  cases: { Stop: true, 'an error': false },
  async play(user, isStopped) {
    if (isStopped) user.needs('stop');
    const { chunks, marks } = paragraphs(user.writer, 12);
    const script = new ScenarioBuilder('reply').stream(chunks, 20);
    const answer = await user.start(
      (isStopped ? script : script.fault({ kind: 'disconnect', afterChunks: 9, times: 1 })).build(),
    );
    if (isStopped) await user.stop();
    await answer.finish();
    return { isStopped, first: marks[0] ?? '', replies: (await user.settled()).replies };
  },
  judge: ({ isStopped, first, replies }) =>
    replies.includes(first)
      ? undefined
      : {
          problem: `The text that was shown is gone after ${isStopped ? 'Stop' : 'an error'}.`,
          expected: `a reply from "${first}" on`,
          shown: endOf(replies),
        },
});
