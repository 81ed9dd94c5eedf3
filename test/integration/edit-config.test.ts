import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { expect, it } from 'vitest';
import { editConfig } from '../../src/adapters/library/init/edit-config.ts';
import { aFolderWith } from '../support/machine.ts';

const BEFORE = `{
  // 1
  "surface": { // 2
    // 3
    "input": "#old", // 4
    "stop": /* 5 */ "#stop" /* 6 */, // 7
    // 8
    "response": ".reply",
    "busy": "#busy" // 9
  },
  "routes": [
    "a/*", // 10
    "b/*" // 11
  ], // 12
  "server": { "command": "npm start" /* 13 */ }
}
`;

it('a config whose keys are set anew keeps every comment', async () => {
  const path = join(aFolderWith({ 'config.jsonc': BEFORE }), 'config.jsonc');
  const values = {
    surface: { kind: 'page', input: '#new', response: '.reply', stop: undefined },
    routes: ['c/*'],
    server: { command: 'node app.js', env: { MODE: 'test' } },
  };
  await editConfig(path, values);
  const after = readFileSync(path, 'utf8');
  expect(parse(after, [], { allowTrailingComma: true })).toEqual(values);
  const commentsIn = (text) => text.match(/(?<=\/[/*] )\d+/g);
  expect(commentsIn(after)).toEqual(commentsIn(BEFORE));
});
