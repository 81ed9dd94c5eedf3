import type { User } from '../../conversation/user.ts';
import type { ChatView } from '../../ports/chat.ts';
import { wordsIn } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { calling, paragraphs, shortReply, thinking } from '../replies.ts';
import { reloadAndReturn } from '../steps.ts';

/** Each asks for a reply, and gives the words in it that are no part of its text. */
const CASES: Record<string, (user: User) => Promise<string[]>> = {
  text: (user) => user.ask(paragraphs(user.writer, 2).chunks).then(() => []),
  thinking: async (user) => {
    const { script, thoughts } = thinking(user.writer, 2);
    await user.ask(script);
    return thoughts;
  },
  'a tool call': async (user) => {
    const { requests } = await user.ask(calling(user.writer, user.readingCall()));
    return requests.flatMap(({ toolCalls, toolResults }) => [
      ...toolCalls.map(({ name }) => name),
      ...toolResults.flatMap(({ content }) => wordsIn(content).filter((word) => word.length > 3)),
    ]);
  },
};

export const survivesReload = defineCheck({
  id: 'survives-reload',
  title: 'a chat that the app keeps has the same turns after a reload, thinking and tool results included',
  cases: CASES,
  async play(user, ask) {
    const first = await user.ask(shortReply(user.writer));
    const asides = await ask(user);
    await user.unfold();
    const before = (await user.settled()).replies;
    await reloadAndReturn(user, first);
    const lostIn = ({ replies }: ChatView): string[] =>
      asides.filter((text) => before.includes(text) && !replies.includes(text));
    await user.settled();
    await user.unfold();
    const lost = lostIn(await user.waitFor((view) => lostIn(view).length === 0, { within: 'reaction' }));
    if (lost.length === 0) await user.ask(shortReply(user.writer));
    return lost;
  },
  judge: (lost) =>
    lost.length === 0
      ? undefined
      : {
          problem: 'After a reload, a reply has lost its thinking or its tool call.',
          expected: lost.slice(0, 8).join(', '),
          shown: 'none of that',
        },
});
