import { ScenarioBuilder } from '../../scenario/scenario-builder.ts';
import { mismatchOf } from '../../text/mismatch.ts';
import { endOf, firstDifference, tidied, wrongCharacters } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { cutAnywhere, structured } from '../replies.ts';

interface Cutting {
  readonly maxLength: number;
  readonly packets?: 'split' | 'joined-end';
}

const BEYOND_ASCII = 'Café 你好，世界 שלום 👩‍👩‍👧 привет';

export const chunkBorders = defineCheck({
  id: 'chunk-borders',
  title: 'the reply ends up the same wherever chunks and packets are cut, as when it is sent whole',
  cases: {
    'chunks cut inside tokens': { maxLength: 6 },
    'packets cut inside characters and events': { maxLength: 16, packets: 'split' },
    'the last chunk in one packet with the end': { maxLength: 60, packets: 'joined-end' },
  } as Record<string, Cutting>,
  async play(user, { maxLength, packets }) {
    const { writer } = user;
    const body = `${packets ? writer.title() : structured(writer)}\n\n${BEYOND_ASCII}`;
    // Each has an opening and a closing of its own, which part it from the labels around it.
    const framed = () => {
      const [opening, closing] = [writer.title(), writer.closing()];
      const within = (reply: string): string | undefined => {
        const parts = tidied(reply).split(new RegExp(`${opening}|${closing}`));
        return parts.length === 3 ? parts[1] : undefined;
      };
      return { text: `${opening}\n\n${body}\n\n${closing}`, closing, within };
    };
    const [whole, cut] = [framed(), framed()];
    await user.ask(whole.text);
    const asWhole = (await user.settled()).reply;
    // The closing is a piece of its own, so that its loss is plain.
    const pieces = [...cutAnywhere(writer, cut.text.slice(0, -cut.closing.length), maxLength), cut.closing];
    const script = new ScenarioBuilder('reply').stream(pieces, 2);
    user.note('Had the same reply sent whole, and now in pieces.');
    if (packets) script.packets(packets);
    // The end of the stream is another case's matter.
    if (packets === 'split') script.emit('\n');
    const answer = await user.send(script.build(), { isHeld: packets !== undefined });
    // Packets that wait to be read would be joined again.
    if (packets === 'split') await answer.stream(pieces.length);
    if (packets === 'joined-end') {
      await answer.stream(pieces.length - 1);
      // An idle page would read the last chunk before it learns of the end.
      await user.occupy(400);
    }
    await answer.finish();
    const expected = whole.within(asWhole);
    const { reply } = await user.waitFor((view) => cut.within(view.reply) === expected);
    return { expected, shown: cut.within(reply), sent: cut.text, reply };
  },
  judge({ expected, shown, sent, reply }) {
    if (expected === undefined)
      return { skip: 'even a reply that is sent whole is not shown whole and once' };
    if (shown === undefined)
      return {
        problem: 'A reply in pieces loses or repeats its start or its end.',
        amounts: { 'lost words': mismatchOf([sent], { views: [reply], asides: '' }).missing },
        expected: endOf(sent),
        shown: endOf(reply),
      };
    if (shown === expected) return undefined;
    return {
      problem: 'A reply in pieces differs from the same reply sent whole.',
      amounts: wrongCharacters(expected, shown),
      ...firstDifference(expected, shown),
    };
  },
});
