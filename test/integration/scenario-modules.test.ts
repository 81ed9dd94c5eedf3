import { describe, expect, it } from 'vitest';
import { loadScenarioFiles } from '../../src/adapters/config/scenario-files.ts';
import { someFiles } from '../support/some-files.ts';

const IMPORT = "import { ScenarioBuilder } from 'chatrig';\n";
const load = (name, source) => loadScenarioFiles([someFiles({ [name]: source })(name)]);

describe('a scenario module', () => {
  it.each([
    [
      'a.ts',
      `${IMPORT}const text: string = 'Hi';\nexport default new ScenarioBuilder('a').emit(text).build();`,
    ],
    ['a.mjs', `${IMPORT}export const a = new ScenarioBuilder('a').emit('Hi');\nexport default [a];`],
    [
      'a.js',
      `${IMPORT}export const all = { a: new ScenarioBuilder('a').emit('Hi').build() };\nexport const helper = () => 1;`,
    ],
    [
      'a.cjs',
      "const { ScenarioBuilder } = require('chatrig');\nmodule.exports = [new ScenarioBuilder('a').emit('Hi').build()];",
    ],
  ])('loads from %s where chatrig is not installed', async (name, source) => {
    expect(await load(name, source)).toEqual([
      { id: 'a', turns: [{ kind: 'content', chunks: [{ content: 'Hi', delayMs: 0 }] }] },
    ]);
  });

  it.each([
    ['a syntax error', `${IMPORT}\nexport default {;`, /bad\.ts:3: .*Unexpected token/],
    ['an error that it throws', `${IMPORT}\n\nthrow new Error('Boom');`, /bad\.ts:4: Boom/],
    [
      'a misused builder',
      `${IMPORT}export default new ScenarioBuilder('a').emit('x').think('y');`,
      /bad\.ts:2: .*think\(\) comes after text/,
    ],
    [
      'a wrong value',
      `${IMPORT}\nexport default new ScenarioBuilder('a').wait(-1, 'x');`,
      /bad\.ts:3: scenario "a": turns\[0\]\.chunks\[0\]\.delayMs/,
    ],
    ['no scenario', 'export const n = 1;', /bad\.ts exports no scenario/],
  ])('is refused for %s, with its place', async (_what, source, message) => {
    await expect(load('bad.ts', source)).rejects.toMatchObject({
      code: 'input',
      message: expect.stringMatching(message),
    });
  });
});
