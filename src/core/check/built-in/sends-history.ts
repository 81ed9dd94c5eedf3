import escapeStringRegexp from 'escape-string-regexp';
import { defineCheck } from '../check.ts';

export const sendsHistory = defineCheck({
  id: 'sends-history',
  title: 'the next request carries the conversation, once and in order',
  async play(user) {
    const parts = new Map<string, string>();
    let request = '';
    for (const number of [1, 2, 3]) {
      const reply = user.writer.closing();
      const { question, requests } = await user.ask(reply);
      parts.set(`the ${question}?`, `question ${number}`);
      if (number < 3) parts.set(reply, `reply ${number}`);
      request =
        requests
          .at(-1)
          ?.request?.messages.map(({ text }) => text)
          .join('\n') ?? '';
    }
    return { parts: [...parts], request };
  },
  judge({ parts, request }) {
    const found = parts.flatMap(([text, name]) =>
      [...request.matchAll(new RegExp(escapeStringRegexp(text), 'g'))].map(({ index }) => ({
        name,
        index,
      })),
    );
    const shown = found
      .sort((one, other) => one.index - other.index)
      .map(({ name }) => name)
      .join(', ');
    const expected = parts.map(([, name]) => name).join(', ');
    if (shown === expected) return undefined;
    const amounts = parts.flatMap(([, name]): [string, number][] => {
      const count = found.filter((each) => each.name === name).length;
      return count === 1 ? [] : [count === 0 ? [`${name} missing`, 1] : [`${name} repeated`, count - 1]];
    });
    const sentOrder = [...new Set(found.map(({ name }) => name))];
    const isInOrder =
      `${sentOrder}` === `${parts.flatMap(([, name]) => (sentOrder.includes(name) ? name : []))}`;
    return {
      problem: 'The third request does not carry the conversation as it was.',
      amounts: Object.fromEntries([...amounts, ['wrong order', Number(!isInOrder)]]),
      expected,
      shown,
    };
  },
});
