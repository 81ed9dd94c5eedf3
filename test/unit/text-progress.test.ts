import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scaleScenario } from '../../src/core/play/scale-scenario.ts';
import { nonceSequence } from '../../src/core/scenario/placeholders.ts';
import { expectReply } from '../../src/core/text/expected-reply.ts';
import { normalizeText, TAIL_LENGTH } from '../../src/core/text/normalize-text.ts';
import { renderingsOf } from '../../src/core/text/renderings.ts';
import { chunkLagsMs, followText, longestStall } from '../../src/core/text/text-progress.ts';
import { forAll } from '../support/properties.ts';
import { aScenario, aTextTurn, builtIn } from '../support/scenarios.ts';

/** Sends a chunk every 10 ms and shows each `lagOf` later, as `draw` renders the text so far. */
function follow(contents, { lagOf = () => 200, draw = undefined } = {}) {
  const renderings = renderingsOf(contents.join(''));
  const { endingPattern, repetitive } = expectReply([aTextTurn(contents)]);
  const chunks = contents.map((content, at) => ({ channel: 'text', content, sentAtMs: 10 * at }));
  const frames = contents.map((_content, at) => {
    const soFar = contents.slice(0, at + 1).join('');
    const shown = normalizeText(draw?.(soFar) ?? renderings[0].slice(0, soFar.length));
    return {
      atMs: 10 * at + lagOf(at),
      tail: shown.slice(-TAIL_LENGTH),
      length: repetitive ? shown.length : undefined,
    };
  });
  return followText(chunks, renderings, frames, endingPattern);
}

const lines = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const distinctLags = (progress) => [...new Set(chunkLagsMs(progress))];

describe('a normalised text', () => {
  it('is the same wherever the text is cut, with or without letters beyond ASCII', () => {
    const piece = fc.oneof(fc.string({ unit: 'binary-ascii' }), fc.string({ unit: 'grapheme' }));
    return forAll(fc.array(piece), (pieces) => {
      expect(pieces.map(normalizeText).join('')).toBe(normalizeText(pieces.join('')));
    });
  });
});

describe('text lag', () => {
  it.each([
    ['prose', lines(40, (at) => `Sentence number ${at} says little. `)],
    [
      'links, lists and fences',
      [
        '1. See [the cart](src/cart.ts#L10) now\n',
        '2. Then **pay** up\n',
        '```ts\n',
        'const a = b[0](c);\n',
        '```\n',
        'Done with it.',
      ],
    ],
    ['one word over and over', lines(300, () => 'again ')],
    ['lines that differ in one digit', lines(120, (at) => `m[${at % 7}] = a[i][j] + b[j][k] * c[k][0];\n`)],
    ['scripts with no spaces or case', lines(30, (at) => `第${at}句话说得很少。`)],
  ])('is exact for %s', (_kind, contents) => {
    expect(distinctLags(follow(contents))).toEqual([200]);
  });

  it('sees past a label that follows the text', () => {
    const contents = lines(30, (at) => `Sentence number ${at} says little. `);
    expect(
      distinctLags(follow(contents, { draw: (text) => `Working ${text} Copy · Retry · model 4.1` })),
    ).toEqual([200]);
  });

  it('follows a UI that shows Markdown as it came', () => {
    const contents = lines(
      20,
      (at) => `${at + 1}. Open [file ${at}](src/file-${at}.ts) and read its notes.\n`,
    );
    expect(distinctLags(follow(contents, { draw: (text) => text }))).toEqual([200]);
  });

  it('is exact wherever a reply is cut into chunks', () => {
    const text = builtIn('text-only')
      .turns[0].chunks.map(({ content }) => content)
      .join('')
      .replace('{{nonce}}', 'abc123xy');
    const cuts = fc.uniqueArray(fc.integer({ min: 5, max: text.length - 1 }), { maxLength: 40 });
    fc.assert(
      fc.property(cuts, (offsets) => {
        const edges = [0, ...offsets.toSorted((a, b) => a - b), text.length];
        expect(distinctLags(follow(edges.slice(1).map((end, at) => text.slice(edges[at], end))))).toEqual([
          200,
        ]);
      }),
      { seed: 3, numRuns: 40 },
    );
  });
});

describe('the longest stall', () => {
  const contents = lines(20, (at) => `Sentence number ${at} says little. `);

  it('is the time that text waited with the screen standing still', () => {
    const progress = follow(contents, { lagOf: (at) => (at < 5 ? 2 : 502) });
    expect(longestStall(progress)).toEqual({ startMs: 50, lengthMs: 502 });
  });

  it("leaves out the model's own pauses", () => {
    const sent = [0, 5000].map((atMs, at) => ({ atMs, length: 10 * (at + 1) }));
    const shown = sent.map(({ atMs, length }) => ({ atMs: atMs + 8, length }));
    expect(longestStall({ sent, shown }).lengthMs).toBe(8);
  });
});

describe("a reply's ending", () => {
  const ends = (source, shown) =>
    new RegExp(expectReply([aTextTurn([source])]).endingPattern).test(normalizeText(shown));

  it('is found whatever the nonce turns out to be', () => {
    expect(ends('Your ticket is {{nonce}}.', 'Your ticket is k3j9x0qz.')).toBe(true);
  });

  it('is found in a closing link, rendered or not', () => {
    const source = 'It is all explained in [the guide](https://example.test/a/long/path)';
    expect([ends(source, 'It is all explained in the guide'), ends(source, source)]).toEqual([true, true]);
  });

  it('is found in a closing code block that has a header and line numbers', () => {
    const source = 'Run this one:\n\n```sh\ncd app\nmake all\n```';
    expect(ends(source, 'Run this one: sh Copy 1 cd app 2 make all')).toBe(true);
    expect(ends(source, 'Run this one: sh Copy 1 cd app 2 make')).toBe(false);
  });

  it('is not found where the same words stand earlier', () => {
    const refrain = 'and the tide went out again as it always does.';
    expect(
      ends(`First came dawn ${refrain} Then came dusk ${refrain}`, `First came dawn ${refrain} Then`),
    ).toBe(false);
  });
});

describe('a scaled scenario', () => {
  const scaled = (contents, factor) =>
    scaleScenario(aScenario('a', [aTextTurn(contents)]), factor).turns[0].chunks.slice(0, -1);

  it('grows inside its code block and table, which stay one each', () => {
    const text = scaled(['```c\n', 'a;\n\nb;\n', '```\n\n| x |\n|---|\n', '| 1 |\n'], 2)
      .map(({ content }) => content)
      .join('');
    expect(text).toBe('```c\na;\n\nb;\na;\n\nb;\n```\n\n| x |\n|---|\n| 1 |\n| 1 |\n');
  });

  it('keeps the size and pace of its chunks', () => {
    const chunks = scaled(['One two ', 'three four\n'], 3);
    expect(chunks).toEqual(
      Array(3)
        .fill(aTextTurn(['One two ', 'three four\n']).chunks)
        .flat(),
    );
  });
});

it('does not take the label of a button for a nonce that is yet to come', () => {
  const { endingPattern } = expectReply([
    { kind: 'content', chunks: [{ content: 'It ends in {{nonce}}', delayMs: 0 }] },
  ]);
  expect(`itendsin${nonceSequence(1)()}regenerate`).toMatch(new RegExp(endingPattern));
  expect('itendsinregenerate').not.toMatch(new RegExp(endingPattern));
});
