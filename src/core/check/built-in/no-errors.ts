import { defineCheck } from '../check.ts';
import { cutAnywhere, literals, paragraphs, shortReply, structured } from '../replies.ts';

const MAX_QUOTED = 3;

export const noErrors = defineCheck({
  id: 'no-errors',
  title: 'nothing is thrown during replies, or by Stop',
  async play(user) {
    const { writer } = user;
    const finish = await user.record('errors');
    await user.ask(
      cutAnywhere(writer, [structured(writer), literals(writer), writer.closing()].join('\n\n'), 30),
    );
    await user.ask(shortReply(writer));
    if (user.has('stop')) {
      const stopped = await user.send(paragraphs(writer, 12).chunks, { isHeld: true });
      if ((await stopped.stream(3)).busy) await user.stop();
      await stopped.finish();
    }
    await user.settled();
    return finish();
  },
  judge(errors) {
    const all = errors.flatMap(({ kind, message }) => (kind === 'uncaught' ? message : []));
    if (all.length === 0) return undefined;
    const thrown = [...new Set(all)];
    return {
      problem: 'The page threw an error.',
      parts: thrown.map((message) => message.replace(/\d+/g, '#')),
      amounts: { errors: all.length },
      isNoisy: true,
      shown: thrown.slice(0, MAX_QUOTED).join('\n'),
    };
  },
});
