import { allOf } from '../../conversation/problem.ts';
import { QUIRKS } from '../../scenario/scenario.ts';
import { ScenarioBuilder } from '../../scenario/scenario-builder.ts';
import { endOf } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';

export const providerQuirks = defineCheck({
  id: 'provider-quirks',
  title:
    'the reply is the same through what real streams hold: pings and comments, CRLF, no choices, empty deltas, usage alone',
  async play(user) {
    const seen = [];
    const alertCount = (await user.read()).thread?.alertCount ?? 0;
    // The first has none, and shows what the chat makes of any reply.
    for (const quirk of [undefined, ...QUIRKS]) {
      const { chunks, marks } = paragraphs(user.writer, 3);
      const script = new ScenarioBuilder('reply').stream(chunks);
      if (quirk) user.note(`Had the next stream hold "${quirk}".`);
      const answer = await user.ask((quirk ? script.quirks(quirk) : script).build());
      const { reply, thread } = await user.read();
      const hasError = (thread?.alertCount ?? 0) > alertCount || /\b(?:null|undefined)\b|error/i.test(reply);
      const isSame =
        answer.isWholeIn({ reply }) && marks.every((mark) => reply.split(mark).length === 2) && !hasError;
      if (!isSame && !quirk) user.skip('even a plain stream is not shown as it was sent');
      if (isSame) continue;
      seen.push({ quirk: quirk ?? '', sent: answer.text, reply });
      if (!user.has('newChat') || (await user.read()).busy) break;
      await user.newChat();
    }
    return seen;
  },
  judge: (seen) =>
    allOf(
      ...seen.map(({ quirk, sent, reply }) => ({
        problem: `A stream with "${quirk}" does not show as one without.`,
        expected: endOf(sent),
        shown: endOf(reply),
      })),
    ),
});
