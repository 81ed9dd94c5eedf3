import { expect, it } from 'vitest';
import { shrink } from '../../src/core/explore/shrink.ts';

const SEND = { do: 'send', upTo: 'middle', reply: { chunks: ['One. ', 'Two. ', 'Three.'] } };
const LONG = [
  ...Array.from({ length: 40 }, (_, at) => (at % 2 ? { do: 'copy' } : SEND)),
  ...[SEND, { do: 'stop' }, { do: 'reload' }],
];

/** The chat breaks at a reload that comes just after Stop. */
async function shrinkLong(goesOn) {
  const played = [];
  const attempt = async (steps) => {
    played.push(steps.length);
    const kinds = steps.map((step) => step.do).join();
    return kinds.endsWith('stop,reload') ? steps : undefined;
  };
  const steps = await shrink(LONG, attempt, (stepCount) => goesOn(stepCount, played));
  return { kinds: steps.map((step) => step.do), played };
}

it('a long sequence is first tried by its last steps, so no play is long', async () => {
  const { kinds, played } = await shrinkLong(() => true);
  expect([kinds, Math.max(...played)]).toEqual([['send', 'stop', 'reload'], 3]);
});

it('shrinking ends with the best so far when it is told to, and is asked with that length', async () => {
  expect((await shrinkLong(() => false)).kinds).toHaveLength(LONG.length);
  expect((await shrinkLong((stepCount) => stepCount > 12)).played).toEqual([3]);
});
