import { resolve } from 'node:path';
import { Command } from 'commander';
import { describe, expect, it } from 'vitest';
import { commandWith } from '../../src/adapters/cli/command.ts';
import { flagsOfRequest, requestOfFlags, resolveOptions } from '../../src/adapters/config/option.ts';
import { BENCH, CHECK, LEAK } from '../../src/adapters/config/options.ts';
import { leakMethodOf } from '../../src/core/leak/plan.ts';

const [FOLDER, CWD] = [resolve('/config'), resolve('/work')];
const resolved = (table, request, config = {}) =>
  resolveOptions(table, request, { ...config, folder: FOLDER }, CWD);

describe('an option', () => {
  it("is the request's, or else the config's, or else its default", () => {
    const config = { perfRegression: { regressionThreshold: 0.1 } };
    const all = [resolved(BENCH, { threshold: 0 }, config), resolved(BENCH, {}, config), resolved(BENCH, {})];
    expect(all.map(({ threshold }) => threshold)).toEqual([0, 0.1, 0.2]);
  });

  it('has its paths from where it was given, and may add to the config', () => {
    const lists = (path) => ({ extensions: [path], scenarioFiles: [path] });
    const config = { ...lists('a'), settings: { theme: 'dark', wrap: true } };
    expect(resolved(BENCH, { ...lists('b'), settings: { wrap: false } }, config)).toMatchObject({
      extensions: [resolve(CWD, 'b')],
      scenarioFiles: [resolve(FOLDER, 'a'), resolve(CWD, 'b')],
      settings: { theme: 'dark', wrap: false },
    });
  });

  it("is not the config's where the request has chosen another way", () => {
    const config = { perfRegression: { runsPerScenario: 3, baselineBuild: 'old' } };
    expect(resolved(BENCH, {}, config)).toMatchObject({ runs: 3, baselineBuild: 'old' });
    expect(resolved(BENCH, { maxRuns: 9, baseline: 'saved.json' }, config)).toMatchObject({
      runs: undefined,
      baselineBuild: undefined,
    });
  });

  it("takes bench's baseline for check, and never for leak", () => {
    const config = { perfRegression: { baselineBuild: 'old' } };
    expect([CHECK, LEAK].map((table) => resolved(table, {}, config).baselineBuild)).toEqual([
      'old',
      undefined,
    ]);
    expect(resolved(LEAK, {}, { memLeaks: { baselineBuild: 'older' } }).baselineBuild).toBe('older');
  });

  it('comes from its flag, and gives it back', () => {
    const request = {
      noBaseline: true,
      cold: true,
      timeoutSeconds: 5,
      scenarios: ['a', 'b'],
      settings: { n: 1 },
    };
    const words = flagsOfRequest(BENCH, request).flatMap((flag) => flag.split(' '));
    const command = commandWith(new Command(), 'bench', '', BENCH).parse([...words, '--no-blame'], {
      from: 'user',
    });
    expect(requestOfFlags(BENCH, command.opts())).toEqual({ ...request, blame: false });
  });
});

const UPSTREAM = { memLeaks: { iterations: 3, leakThresholdMB: 12 } };

describe("a leak check's mode and threshold", () => {
  it.each([
    ['are open cycles and 10 MB by default', {}, {}, ['cycle', undefined, 10]],
    ["come from upstream's config", {}, UPSTREAM, ['cycle', 3, 12]],
    ['come from the flags first', { iterations: 8, thresholdMB: 1 }, UPSTREAM, ['cycle', 8, 1]],
    ["do not take the config's total for MB a message", { messages: 6 }, UPSTREAM, ['message', 6, 2]],
    ['can both be for messages', {}, { memLeaks: { messages: 9, leakThresholdMB: 1 } }, ['message', 9, 1]],
  ])('%s', (_, flags, config, expected) => {
    const { mode, thresholdMB } = leakMethodOf(resolved(LEAK, flags, config));
    expect([mode.unit, mode.count, thresholdMB]).toEqual(expected);
  });
});
