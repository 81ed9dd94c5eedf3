import { execFileSync } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { describe, expect, it } from 'vitest';
import { benchReport } from '../../src/adapters/reports/bench-report.ts';
import { details, text } from '../../src/adapters/reports/document.ts';
import { renderMarkdown } from '../../src/adapters/reports/markdown.ts';
import { renderTerminal } from '../../src/adapters/reports/terminal.ts';
import { shellWord } from '../../src/core/shell-word.ts';
import { aBench } from '../support/fake-bench.ts';
import { hostileResults } from '../support/hostile-results.ts';
import { aScenario } from '../support/scenarios.ts';

describe('the terminal summary', () => {
  it('gives each row its figures, interval, p, confidence, margin and verdict', async () => {
    const results = await aBench({ test: { defect: 'slow-first-token' }, baseline: {} }).run();
    expect(stripVTControlCharacters(renderTerminal(benchReport(results), {}))).toMatch(
      /timeToFirstText +140 ms +440 ms +\+214% +\+212% to \+217% +<0\.001 +high +50 ms +REGRESSION/,
    );
  });

  it('says how to resume an open verdict', async () => {
    const results = await aBench({ baseline: {}, plan: { sampling: { runs: 1 } } }).run();
    expect(renderTerminal(benchReport(results, { resumeFolder: 'my run' }))).toContain(
      'chatrig bench --resume "my run" --runs 5',
    );
  });

  it('passes no control sequence on', async () => {
    const text = renderTerminal(benchReport(await hostileResults()), {});
    for (const part of ['\u001b[2J', '\u001b]', '\u0007', '\r', '\u202e']) expect(text).not.toContain(part);
  });
});

describe('ci-summary.md', () => {
  it('has the verdicts first and the raw runs folded away', async () => {
    const markdown = renderMarkdown(
      benchReport(await aBench({ test: { defect: 'long-tasks' }, baseline: {} }).run()),
    );
    const order = ['REGRESSION', 'blockMainThread', '| metric | baseline', '<details>', 'Test runs'].map(
      (part) => markdown.indexOf(part),
    );
    expect(order[0]).toBeGreaterThan(0);
    expect(order).toEqual(order.toSorted((a, b) => a - b));
  });

  it('lets no outside text become markup, a mention or a table cell', async () => {
    const markdown = renderMarkdown(benchReport(await hostileResults()));
    expect(markdown.replace(/<\/?(details|summary)>/g, '')).not.toMatch(/<|@someone|^# /m);
    // Markdown is not read inside a summary tag.
    expect(markdown.replace(/<summary>.*/g, '')).not.toMatch(/\*\*c\*\*|a \| b|[^\\]`/);
  });
});

describe("a scenario's id", () => {
  async function reportOn(id) {
    const scenarios = [aScenario(id), aScenario('other')];
    const results = await aBench({ baseline: {}, scenarios, plan: { sampling: { runs: 1 } } }).run();
    const outcomes = [results.outcomes[0], { scenario: 'other', verdict: 'pass' }];
    return benchReport({ ...results, outcomes }, { resumeFolder: 'run' });
  }
  const textsIn = (node) =>
    node.type === 'code' ? [] : (node.children?.flatMap(textsIn) ?? node.value ?? []);

  it.each(['(@name)', 'x/@org/team', 'fixes #12', 'GH-12', ':tada:'])(
    '%s links to nothing on GitHub',
    async (id) => {
      const report = await reportOn(id);
      const folded = { ...report, body: [...report.body, details(id, text(['x']))] };
      const shown = textsIn(fromMarkdown(renderMarkdown(folded)))
        .join('\n')
        .replaceAll('&#8203;', '\u200B');
      expect(shown).not.toMatch(/@\w|#12|GH-\d|:\w+:/);
      expect(shown.replaceAll('\u200B', '')).toContain(id);
    },
  );

  it.each(['`touch x`', '$(id) "a"', "it's  a\\b!", 'a@b; ls *'])(
    '%s is one argument when the command is pasted',
    async (id) => {
      const report = await reportOn(id);
      const inMarkdown = fromMarkdown(renderMarkdown(report)).children.find(
        ({ type }) => type === 'code',
      ).value;
      expect(renderTerminal(report)).toContain(inMarkdown);
      const words = execFileSync('sh', ['-c', `chatrig() { printf '%s\\n' "$@"; }; ${inMarkdown}`], {
        encoding: 'utf8',
      });
      expect(words.split('\n').slice(-3, -1)).toEqual(['--scenario', id]);
    },
  );

  it('is not expanded by PowerShell either', () => {
    expect(['C:\\runs\\a', 'my run', "$x `y` it's"].map((word) => shellWord(word, true))).toEqual([
      'C:\\runs\\a',
      '"my run"',
      "'$x `y` it''s'",
    ]);
  });
});
