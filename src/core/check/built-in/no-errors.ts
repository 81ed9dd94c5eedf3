import { defineCheck } from '../check.ts';
import { cutAnywhere, literals, shortReply, structured } from '../replies.ts';

const MAX_QUOTED = 3;

export const noErrors = defineCheck({
  id: 'no-errors',
  title: 'nothing is thrown',
  async play(user) {
    const { writer } = user;
    const finish = await user.record('errors');
    await user.ask(
      cutAnywhere(writer, [structured(writer), literals(writer), writer.closing()].join('\n\n'), 30),
    );
    await user.ask(shortReply(writer));
    await user.settled();
    return finish();
  },
  judge(errors) {
    const thrown = new Set(errors.flatMap(({ kind, message }) => (kind === 'uncaught' ? message : [])));
    if (thrown.size === 0) return undefined;
    return {
      problem: 'The page threw an error.',
      parts: [...thrown].map((message) => message.replace(/\d+/g, '#')),
      shown: [...thrown].slice(0, MAX_QUOTED).join('\n'),
    };
  },
});
