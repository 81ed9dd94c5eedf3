import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { commandOf } from '../../src/adapters/library/check.ts';
import { checkReport } from '../../src/adapters/reports/check-report.ts';
import { renderTerminal } from '../../src/adapters/reports/terminal.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { builtInChecks } from '../../src/core/check/built-in/index.ts';
import { defineCheck, reportRun } from '../../src/index.ts';
import { idsWith } from '../support/check-defects.ts';
import { checkFake } from '../support/fake-check.ts';
import { aFolderWith, readJson } from '../support/machine.ts';

const page = readFileSync(packagePath('docs/checks.md'), 'utf8');
const configOf = (config, files = {}) => join(aFolderWith({ 'c.jsonc': config, ...files }), 'c.jsonc');
const aCheck = (fields) =>
  defineCheck({ id: 'mine', title: 'it holds', play: async () => {}, judge: () => undefined, ...fields });

describe("the config's checks", () => {
  const checks = ['ime-enter'];

  it('shows a known failure without failing the run, and says when it passes again', async () => {
    const config = configOf({ checks: { 'ime-enter': 'known' } });
    expect((await checkFake({ defect: 'ime-sends' }, { config, checks })).results).toMatchObject({
      verdict: 'pass',
      checks: [{ status: 'known', message: expect.stringContaining('sends the message') }],
    });
    expect((await checkFake({}, { config, checks })).results.checks).toMatchObject([
      { status: 'pass', message: expect.stringContaining('Take its "known" out') },
    ]);
  });

  it('leaves out one that is off, unless it is asked for', async () => {
    const config = configOf({ checks: { 'ime-enter': 'off' } });
    const { results } = await checkFake({ defect: 'ime-sends' }, { config });
    expect([results.verdict, results.checks.length]).toEqual(['pass', builtInChecks.length - 1]);
    expect((await checkFake({ defect: 'ime-sends' }, { config, checks })).results.verdict).toBe('broken');
  });

  it('refuses an unknown id', async () => {
    await expect(
      checkFake({}, { config: configOf({ checks: { 'ime-entr': 'off' } }) }),
    ).rejects.toMatchObject({
      message: expect.stringMatching(/c\.jsonc: checks: there is no check "ime-entr"/),
      hint: 'Did you mean "ime-enter"?',
    });
  });
});

describe("a user's own check", () => {
  it('in the manual passes on a clean chat, and finds what it is for', async () => {
    const config = configOf({ checkFiles: ['own.ts'] }, { 'own.ts': /```ts\n(.*?)```/s.exec(page)[1] });
    const options = { config, checks: ['shows-quotes'] };
    expect((await checkFake({}, options)).results.verdict).toBe('pass');
    expect((await checkFake({ defect: 'drops-quotes' }, options)).results.verdict).toBe('broken');
  });

  const CHECK = "{ id: 'mine', title: 'it holds', play: async () => {}, judge() {} }";
  it.each([
    ['own.mjs', 'export const other = 1;', /own\.mjs has no check as its default export/],
    ['own.mjs', '\nthrow new Error("No luck");', /own\.mjs:2: No luck/],
    ['own.txt', '{}', /own\.txt is not a module/],
    ['own.json', '{}', /own\.json:1: formatVersion/],
    [
      'own.cjs',
      `module.exports = [{ ...${CHECK}, judge: 1 }];`,
      /own\.cjs: check "mine": judge: expected a function/,
    ],
    ['own.mjs', `export default { ...${CHECK}, id: 'readable' };`, /another check has the id "readable"/],
    ['own.mjs', `export default { ...${CHECK}, cases: {} };`, /cases: give at least one/],
    [
      'own.ts',
      `export default { ...${CHECK},\nplay: (user) => user.fly() };`,
      /own\.ts:2: check "mine": user.fly is not/,
    ],
    [
      'own.mjs',
      `export default { ...${CHECK}, judge: () => false };`,
      /check "mine": what its judge returned/,
    ],
    [
      'own.mjs',
      `export default { ...${CHECK}, judge: async () => {} };`,
      /check "mine": what its judge returned/,
    ],
  ])('in %s is refused: %s', async (name, source, message) => {
    const checkFiles = [join(aFolderWith({ [name]: source }), name)];
    await expect(checkFake({}, { checkFiles, checks: ['mine'] })).rejects.toMatchObject({
      code: 'input',
      message: expect.stringMatching(message),
    });
  });

  it('from code runs beside a built-in one, and may skip', async () => {
    const checks = [aCheck({ play: async (user) => user.skip('it is Sunday') }), builtInChecks[0]];
    expect((await checkFake({}, { checks })).results.checks).toMatchObject([
      { id: 'mine', status: 'skipped', message: 'it is Sunday' },
      { id: 'whole-reply', status: 'pass' },
    ]);
  });
});

describe('a saved baseline', () => {
  const checks = ['keeps-draft', 'ime-enter'];

  it('excuses its own failures, and brings its seed', async () => {
    const out = aFolderWith();
    await checkFake({ defect: 'ime-sends' }, { checks, out, seed: 7 });
    for (const baseline of [out, join(out, 'check-results.json')]) {
      const { results } = await checkFake({ defect: 'ime-sends+clears-draft' }, { checks, baseline });
      expect([results.seed, idsWith('fail', results), idsWith('known', results)]).toEqual([
        7,
        [checks[0]],
        [checks[1]],
      ]);
    }
    await expect(checkFake({}, { baseline: out, seed: 8 })).rejects.toThrow(/has the seed 7, and not 8/);
  });

  it("is not a bench's results", async () => {
    const baseline = packagePath('test/formats/1/bench/results.json');
    await expect(checkFake({}, { baseline })).rejects.toThrow(/only the results of "chatrig check"/);
  });
});

describe("a run's files", () => {
  const MARKUP = '<b>bold</b> ``` \u001b[31m]]>';
  const failing = aCheck({
    async play(user) {
      for (const step of ['Waved.', 'Waved.', 'Waved.', 'Left.']) user.note(step);
    },
    judge: () => ({ problem: `Bad ${MARKUP}`, expected: 'two  spaces', shown: MARKUP }),
  });

  it('keep text as text in every format, and are written again from the events', async () => {
    const out = aFolderWith({ 'junit.xml': '<testsuites name="other"/>' });
    const { results } = await checkFake(
      { hasChatList: false },
      { checks: [failing, 'switch-chats'], out, summary: true },
    );
    const names = ['report.html', 'ci-summary.md', 'chatrig-junit.xml', 'junit.xml'];
    const read = () => names.map((name) => readFileSync(join(out, name), 'utf8'));
    const [html, markdown, junit, other] = read();
    const terminal = renderTerminal(checkReport(results));
    for (const text of [html, markdown, junit, terminal]) {
      expect(text).toMatch(text === html ? /Waved\..*Left\./ : /1\. Waved\. \(3 times\)\s+2\. Left\./);
      expect(text).toContain('two  spaces');
      expect(text).not.toContain('\u001b[31m]');
    }
    for (const text of [html, junit, markdown.replace(/````text\n.*\n````/, '')])
      expect(text).not.toContain('<b>');
    expect(junit).toContain('tests="2" failures="1" errors="0" skipped="1"');
    expect(other).toContain('"other"');

    rmSync(join(out, 'report.html'));
    expect(await reportRun(out)).toEqual(results);
    expect(read()).toEqual([html, markdown, junit, other]);
  });

  it('show no green for a run that could not check', async () => {
    const out = aFolderWith();
    await checkFake({ failsToLaunch: () => true }, { out });
    expect(readJson(join(out, 'check-results.json')).verdict).toBe('failed');
    expect(readFileSync(join(out, 'junit.xml'), 'utf8')).toContain('<error message="fake did not start."');
  });

  it.skipIf(process.platform === 'win32')('give a command that a shell reads back as it was meant', () => {
    const note = `it's  $HOME \`id\` "so" \\ ~ *`;
    const request = { build: 'my app', settings: { note }, testSettings: { size: 2 } };
    const command = commandOf('check', { request, options: request, config: {} }, { seed: 3 });
    const words = execFileSync('sh', ['-c', `printf '%s\\n' ${command}`], { encoding: 'utf8' });
    expect(words.trimEnd().split('\n').join('|')).toBe(
      `chatrig|check|--build|my app|--setting|note=${note}|--setting|size=2|--seed|3`,
    );
  });
});
