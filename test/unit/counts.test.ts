import { describe, expect, it } from 'vitest';
import { ScriptIndex } from '../../src/adapters/source-maps/script-index.ts';
import { rankCalls } from '../../src/core/blame/rank-calls.ts';
import { metricById } from '../../src/core/metrics/catalogue.ts';

describe('the cost of a late chunk', () => {
  /** Chunks come evenly for a second, and the reply ends at `endMs`. */
  const costWith = (cpuMsBy, { chunkCount = 1_000, endMs = 1_000 } = {}) => {
    const chunks = Array.from({ length: chunkCount }, (_, at) => ({ sentAtMs: (1_000 * at) / chunkCount }));
    const cpuStepsMs = Array.from({ length: 101 }, (_, step) => cpuMsBy((endMs * step) / 100));
    const replies = [{ chunks, reply: { span: { startMs: 0, endMs } } }];
    return metricById('lateChunkCostPercent').read({ trace: { cpuStepsMs }, replies });
  };

  it('is that of an early one on a fast machine or a slow one, whatever the start cost', () => {
    expect(costWith((ms) => 0.1 * ms)).toBeCloseTo(100);
    expect(costWith((ms) => Math.min(ms, 50) + 0.8 * ms)).toBeCloseTo(100);
  });

  it('rises with a cost that grows, also when the page is too busy to keep up', () => {
    expect(costWith((ms) => ms ** 2 / 4_000)).toBeGreaterThan(350);
    expect(costWith((ms) => ms, { endMs: 2_000 })).toBeCloseTo(500);
  });

  it('has no value for a short reply', () => {
    expect(costWith((ms) => ms, { chunkCount: 100 })).toEqual({
      unavailable: 'the reply has too few chunks',
    });
  });
});

describe('a function that is called more', () => {
  const called = (counts, home) =>
    Object.entries(counts).map(([name, calls]) => ({
      key: name,
      name,
      file: 'a.js',
      line: 1,
      calls,
      package: home,
    }));
  const namesIn = (baseline, test) => rankCalls(baseline, test).map((each) => each.function);

  it('is named for far more calls, and not for twice as many or a few more', () => {
    const ranked = rankCalls(
      called({ doubled: 50_000, rare: 10 }),
      called({ doubled: 100_000, rare: 900, render: 2_475 }),
    );
    expect(ranked).toEqual([
      { function: 'render', source: 'a.js:1', package: null, baselineCalls: 0, testCalls: 2_475 },
    ]);
  });

  it('is not one that was only renamed, and a renamed one hides no other', () => {
    const before = called({ parse: 9_000, scan: 90_000 });
    expect(namesIn(before, called({ parseBlock: 10_000, scanLine: 80_000 }))).toEqual([]);
    expect(namesIn(before, called({ parseBlock: 10_000, scanLine: 80_000, render: 8_000 }))).toEqual([
      'render',
    ]);
    expect(namesIn(before, called({ parseBlock: 10_000 }, 'marked'))).toEqual(['parseBlock']);
  });

  it("is not crowded out by a framework's own", () => {
    const inner = Object.fromEntries(Array.from({ length: 12 }, (_, at) => [`commit${at}`, 30_000 - at]));
    expect(namesIn([], [...called(inner, 'react-dom'), ...called({ Row: 2_000 })])).toEqual([
      'commit0',
      'commit1',
      'Row',
    ]);
  });
});

it.each([
  ['async function* draw(a) {}', 20],
  ['(a) => draw(a)', 0],
  ['a => draw(a)', 0],
])('the parameters of %s are found from its start, where a profile has them', (code, columnNumber) => {
  const index = new ScriptIndex('a.js', `\n${code}`, undefined);
  expect(index.parametersAfter(1)).toEqual({ lineNumber: 1, columnNumber });
});
