import { allOf } from '../../conversation/problem.ts';
import type { User } from '../../conversation/user.ts';
import { regroup } from '../../scenario/built-in/writer.ts';
import type { Scenario } from '../../scenario/scenario.ts';
import { ScenarioBuilder, wordsOf } from '../../scenario/scenario-builder.ts';
import { mismatchOf } from '../../text/mismatch.ts';
import { firstMissingWords, repeatedRun } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { shortReply, structured } from '../replies.ts';
import { chatPlainly } from '../steps.ts';

const LANGUAGES = { js: 'const NAME = 1;', python: 'NAME = 2', sql: 'SELECT NAME;' };

const inWords = ({ writer }: User, body: string, script = new ScenarioBuilder('reply')): Scenario =>
  script.stream(regroup(wordsOf(`${body}\n\n${shortReply(writer)}`), 12)).build();

/** Each takes the steps before the reply, and gives its script. */
const CASES: Record<string, (user: User) => Promise<Scenario>> = {
  'one round': async (user) => inWords(user, `${user.writer.paragraph(3)}\n\n${structured(user.writer)}`),
  'around a tool call': async (user) => {
    const before = new ScenarioBuilder('reply').stream(`${user.writer.paragraph(2)}\n\n`);
    return inWords(user, user.writer.sentence(), before.callTools(user.readingCall()));
  },
  // Each is drawn by itself, where a quick stream has several in a frame.
  'word by word': async ({ writer }) =>
    new ScenarioBuilder('reply').stream(`${writer.sentence()}\n\n${writer.closing()}`, 60).build(),
  'after other turns': (user) => chatPlainly(user).then(() => inWords(user, user.writer.sentence())),
  // A renderer loads what each language needs when it first meets it.
  "a fresh page's first reply": async (user) => {
    const { writer } = user;
    await user.reload();
    const blocks = Object.entries(LANGUAGES).map(
      ([language, code]) => `\`\`\`${language}\n${code.replace('NAME', writer.identifier())}\n\`\`\`\n\n`,
    );
    return new ScenarioBuilder('reply')
      .emit(`${writer.sentence()}\n\n${blocks.join('')}${writer.closing()}`)
      .build();
  },
};

export const wholeReply = defineCheck({
  id: 'whole-reply',
  title: 'every word is shown, once and in order, also across tool rounds',
  cases: CASES,
  async play(user, scriptOf) {
    const answer = await user.ask(await scriptOf(user));
    await user.unfold();
    const asides = answer.requests.flatMap(({ toolCalls, toolResults }) => [
      ...toolCalls.map(({ name, argumentsJson }) => `${name} ${argumentsJson}`),
      ...toolResults.map(({ content }) => content),
    ]);
    // Only now, so that importing chatrig does not load the Markdown parser.
    const { renderingsOf } = await import('../../text/renderings.ts');
    const renderings = renderingsOf(answer.text);
    // Code may be drawn a moment after the rest.
    await user.waitFor(({ reply }) => mismatchOf(renderings, { views: [reply], asides: '' }).missing === 0, {
      within: 'reaction',
    });
    return {
      renderings,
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
        near: run,
      },
      debris.length > 0 && {
        problem: 'The reply holds text that was never sent.',
        amounts: { 'stray words': debris.length },
        shown: debris.join(' '),
      },
    );
  },
});
