import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { parseJsonc } from '../../src/adapters/config/read-jsonc.ts';
import { readText } from '../../src/adapters/config/read-text.ts';
import { editConfig } from '../../src/adapters/library/init/edit-config.ts';
import { configSchemaReference } from '../../src/adapters/library/json-schemas.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { builtInScenarios } from '../../src/core/scenario/built-in/index.ts';
import { aFolderWith, readJson } from '../support/machine.ts';

const accepts = (name, value) =>
  z.fromJSONSchema(readJson(packagePath('schemas', name))).safeParse(value).success;
const stored = async (name) => parseJsonc(await readText(packagePath('test/formats/1', name)), name).value;

describe('the shipped JSON Schemas', () => {
  it('accept what chatrig reads, with defaults left out', async () => {
    expect(accepts('config.json', await stored('chatrig.config.jsonc'))).toBe(true);
    expect(accepts('config.json', { perfRegression: { metricThresholds: { heapDelta: '5 mb' } } })).toBe(
      true,
    );
    expect(accepts('scenario.json', await stored('ferry.json'))).toBe(true);
    expect(accepts('scenario.json', JSON.parse(JSON.stringify(builtInScenarios)))).toBe(true);
  });

  it.each([
    ['config.json', { biuld: 'demo' }],
    ['config.json', { surface: { kind: 'page', imput: '#prompt' } }],
    ['config.json', { perfRegression: { metricThresholds: { heapDelta: '5ms' } } }],
    ['scenario.json', { id: 'a', turns: [{ kind: 'content' }] }],
  ])('refuse a mistake (%s, %j)', (name, value) => expect(accepts(name, value)).toBe(false));
});

it("a new config's $schema leads to the installed package by a relative path", async () => {
  const project = aFolderWith({ 'node_modules/chatrig/schemas/config.json': {}, 'apps/chat/index.html': '' });
  expect(JSON.parse(await editConfig(`${project}/apps/chat/c.jsonc`, { build: '.' }))).toEqual({
    $schema: '../../node_modules/chatrig/schemas/config.json',
    build: '.',
  });
  expect(configSchemaReference(project)).toBe('./node_modules/chatrig/schemas/config.json');
  expect(configSchemaReference(packagePath('fixtures'))).toBe('../schemas/config.json');
});
