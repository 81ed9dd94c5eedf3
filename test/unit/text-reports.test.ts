import { readFileSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it } from 'vitest';
import { benchReport } from '../../src/adapters/reports/bench-report.ts';
import { renderMarkdown } from '../../src/adapters/reports/markdown.ts';
import { renderTerminal } from '../../src/adapters/reports/terminal.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { METRICS } from '../../src/core/metrics/catalogue.ts';
import { aBench } from '../support/fake-bench.ts';
import { hostileResults } from '../support/hostile-results.ts';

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
    const order = ['REGRESSION', '| metric | baseline', 'blockMainThread', '<details>', 'Test runs'].map(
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

describe('docs/metrics.md', () => {
  it('lists every metric as the catalogue has it', () => {
    const rows = readFileSync(packagePath('docs/metrics.md'), 'utf8')
      .split('\n')
      .map((line) =>
        line
          .split('|')
          .map((cell) => cell.trim())
          .slice(1, -1),
      );
    for (const { id, unit, gates, floor, definition } of METRICS) {
      const gate = { true: 'yes', false: '', 'without-marks': 'without marks' }[String(gates)];
      expect(rows).toContainEqual([`\`${id}\``, unit, gate, String(floor), definition]);
    }
  });
});
