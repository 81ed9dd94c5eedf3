import { regroup } from '../../scenario/built-in/writer.ts';
import { ScenarioBuilder, wordsOf } from '../../scenario/scenario-builder.ts';
import { mismatchOf } from '../../text/mismatch.ts';
import { allOf, defineCheck } from '../check.ts';
import { shortReply, structured } from '../replies.ts';
import { firstMissingWords, repeatedRun } from '../text-difference.ts';

export const wholeReply = defineCheck({
  id: 'whole-reply',
  title: 'every word is shown, once and in order, also across tool rounds',
  cases: { 'one round': false, 'around a tool call': true },
  async play(user, callsATool) {
    const { writer } = user;
    const script = new ScenarioBuilder('reply');
    if (callsATool) script.stream(`${writer.paragraph(2)}\n\n`).callTools(user.readingCall());
    const body = callsATool ? writer.sentence() : `${writer.paragraph(3)}\n\n${structured(writer)}`;
    const answer = await user.ask(
      script.stream(regroup(wordsOf(`${body}\n\n${shortReply(writer)}`), 12)).build(),
    );
    await user.unfold();
    const asides = answer.requests.flatMap(({ toolCalls, toolResults }) => [
      ...toolCalls.map(({ name, argumentsJson }) => `${name} ${argumentsJson}`),
      ...toolResults.map(({ content }) => content),
    ]);
    // Only now, so that importing chatrig does not load the Markdown parser.
    const { renderingsOf } = await import('../../text/renderings.ts');
    return {
      renderings: renderingsOf(answer.text),
      views: await user.readWhole(answer),
      asides: [answer.question, ...asides].join('\n'),
    };
  },
  judge({ renderings, views, asides }) {
    const { missing, repeated, debris } = mismatchOf(renderings, { views, asides });
    const [shown = ''] = views;
    // A label may share a word with the reply, but hardly several in a row.
    const run = repeated > 0 ? repeatedRun(renderings.at(-1) ?? '', shown, asides) : undefined;
    return allOf(
      missing > 0 && {
        problem: 'Words of the reply are missing, changed or out of order.',
        amounts: { 'lost words': missing },
        ...firstMissingWords(renderings[0], shown),
      },
      run !== undefined && {
        problem: 'Words of the reply are shown more than once.',
        amounts: { 'repeated words': repeated },
        shown: run,
      },
      debris.length > 0 && {
        problem: 'The reply holds text that was never sent.',
        amounts: { 'stray words': debris.length },
        shown: debris.join(' '),
      },
    );
  },
});
