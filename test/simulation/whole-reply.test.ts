import { tests as examples } from 'commonmark-spec';
import { JSDOM } from 'jsdom';
import { describe, expect, it } from 'vitest';
import { expectReply } from '../../src/core/text/expected-reply.ts';
import { mismatchOf, shareOf } from '../../src/core/text/mismatch.ts';
import { normalizeText } from '../../src/core/text/normalize-text.ts';
import { renderingsWithMathsOf } from '../../src/core/text/renderings.ts';
import { aTextTurn } from '../support/scenarios.ts';

it("recognises the correct rendering of each of CommonMark's examples as a reply's ending", () => {
  const { body } = new JSDOM().window.document;
  const missed = examples.filter(({ markdown, html }) => {
    body.innerHTML = html.replaceAll('→', '\t');
    for (const unshown of body.querySelectorAll('script, style, textarea')) unshown.remove();
    const shown = normalizeText(`Here it comes ${body.textContent}`);
    const { endingPattern } = expectReply([
      aTextTurn([`Here it comes\n\n${markdown.replaceAll('→', '\t')}`]),
    ]);
    return !new RegExp(`(?:${endingPattern})$`).test(shown);
  });
  expect(missed.map(({ number, markdown }) => [number, markdown])).toEqual([]);
});

describe('the share of a reply that is not on screen as it was sent', () => {
  const lines = Array.from({ length: 20 }, (_, at) => `Crate c${at} holds the lemons.`);
  const sent = lines.join('\n');
  const share = (markdown, views, asides = '') =>
    shareOf(mismatchOf(renderingsWithMathsOf(markdown), { views: [views].flat(), asides }));

  it.each([
    ['its middle lost', [...lines.slice(0, 5), ...lines.slice(15)].join('\n'), 0.5],
    ['one line twice', [...lines, lines[3]].join('\n'), 0.05],
    ['each word twice', sent.replace(/\w+/g, '$& $&'), 1],
    ['no spaces', sent.replaceAll(' ', ''), 1],
    ['undefined after each line', sent.replaceAll('\n', ' undefined\n'), 0.19],
    ['full stops that could not be decoded', sent.replaceAll('.', '\uFFFD\uFFFD'), 0.2],
    ['one word changed', sent.replace('c7', 'c70'), 0.01],
    ['its last line first', [lines[19], ...lines.slice(0, 19)].join('\n'), 0.01],
  ])('counts a reply with %s', (_what, shown, atLeast) => {
    expect(share(sent, shown)).toBeGreaterThanOrEqual(atLeast);
    expect(share(sent, shown)).toBeLessThanOrEqual(atLeast + 0.04);
  });

  it.each([
    ['labels around it', sent, `Assistant 12:03\n${sent}\nCopy Retry`],
    ['Markdown as it came', '**un**likely [here](http://a.b/c)', '**un**likely [here](http://a.b/c)'],
    ['Markdown rendered', '**un**likely [here][1] caf&eacute;\n\n[1]: http://a.b/c', 'unlikely here café'],
    ['a table', '|one|two|\n|-|-|\n|three|four|', 'one two\nthree four'],
    ['line numbers and a language', '```js\nlet js = 1;\nlet b = 2;\n```', 'js\n1 let js = 1;\n2 let b = 2;'],
    ['code that says undefined', '`let a = undefined`', 'let a = undefined'],
    ['maths as MathML and glyphs', 'So $\\frac{x}{2}$ holds', 'So \n𝑥\n2\n2\nx holds'],
    ['maths drawn with no text', 'So\n\n$$\n\\sqrt{y}\n$$\n\nholds', 'So\nholds'],
    ['HTML shown as text', 'Use **the** <b>tag</b>', 'Use the <b>tag</b>'],
  ])('is zero with %s', (_what, markdown, shown) => {
    expect(share(markdown, shown)).toBe(0);
  });

  it('is zero for a virtualised list that shows every line at some step of scrolling', () => {
    const views = [12, 6, 0].map((top) => lines.slice(top, top + 8).join('\n'));
    expect(share(sent, views)).toBe(0);
    expect(share(sent, views.slice(0, 2))).toBe(0.3);
  });

  it('takes no two prices for a formula, and still counts the prose around one', () => {
    expect(share('From $5 up to $10 each', 'From 10 each')).toBe(0.5);
    expect(share('One $x$ two three four', 'One two')).toBe(0.5);
  });

  it('does not take thinking that is shown for a repeat', () => {
    const thinking = 'Which crate holds the lemons?';
    expect(share(sent, `${thinking}\n${sent}`, thinking)).toBe(0);
  });

  it('counts characters where a script has no spaces', () => {
    expect(share('今日は良い天気ですね', '今日は天気ですね')).toBe(0.2);
  });
});
