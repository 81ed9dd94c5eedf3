import { truncateSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { loadConfig } from '../../src/adapters/config/load-config.ts';
import { mockSchema } from '../../src/adapters/config/mock-schema.ts';
import { readJsonc } from '../../src/adapters/config/read-jsonc.ts';
import { MAX_TEXT_BYTES, readText } from '../../src/adapters/config/read-text.ts';
import { loadScenarioFiles } from '../../src/adapters/config/scenario-files.ts';
import { loadSetupModule } from '../../src/adapters/library/setup-module.ts';
import { readEventLog } from '../../src/adapters/run-files/event-log.ts';
import { aProject } from '../support/cli.ts';
import { someFiles } from '../support/some-files.ts';

const aFile = (name, content) => someFiles({ [name]: content })(name);

async function complaintOf(reading) {
  const error = await reading.then(
    () => expect.unreachable(),
    (thrown) => thrown,
  );
  expect(error.code).toBe('input');
  return `${error.message} ${error.hint ?? ''}`;
}

describe('a text file', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  it.each([
    ['UTF-8 with a mark', Buffer.from('\uFEFFaé\r\n🦦\r')],
    ['UTF-16 LE', utf16('\uFEFFaé\r\n🦦\n')],
    ['UTF-16 BE', utf16('\uFEFFaé\r\n🦦\n').swap16()],
  ])('is read from %s', async (_encoding, bytes) => {
    expect(await readText(aFile('a', bytes))).toBe('aé\n🦦\n');
  });

  it('is refused when it is missing, a folder, binary, Latin-1, UTF-16 with no mark or too large', async () => {
    const path = someFiles({
      binary: Buffer.from([80, 75, 3, 0]),
      unmarked: utf16('{}'),
      latin: Buffer.from('a\r\ncafé', 'latin1'),
      large: '',
    });
    truncateSync(path('large'), MAX_TEXT_BYTES + 1);
    expect(await complaintOf(readText(path('gone')))).toMatch(/gone: there is no such file/);
    expect(await complaintOf(readText(path()))).toMatch(/it is a folder/);
    expect(await complaintOf(readText(path('binary')))).toMatch(/not UTF-8, or UTF-16/);
    expect(await complaintOf(readText(path('latin')))).toMatch(/latin:2: .*not UTF-8, or UTF-16/);
    expect(await complaintOf(readText(path('unmarked')))).toMatch(/byte-order mark.*save it as UTF-8/);
    expect(await complaintOf(readText(path('large')))).toMatch(/over the limit of 128 MiB/);
  });
});

describe('a JSONC file', () => {
  const schema = z.strictObject({
    runs: z.number().default(5),
    limit: z.union([z.number(), z.string()]).optional(),
    mock: mockSchema.optional(),
  });

  it('may have comments and trailing commas', async () => {
    expect(await readJsonc(aFile('c', '// note\n{ "limit": /* x */ "a//b", }'), schema)).toEqual({
      runs: 5,
      limit: 'a//b',
    });
  });

  it.each([
    ['\n', /c:1: the file is empty/],
    ['{\n"runs": 1\n"limit": 2}', /c:3: not valid JSON: comma expected at column 1, after the key "runs"/],
    ['{"runs": 1}\n{}', /c:2: not valid JSON/],
    ['{"runs": 1,\n"runs": 2}', /c:2: the key "runs" is given twice/],
    ['{"__proto__": {"runs": 1}}', /"__proto__" cannot be a key/],
    ['['.repeat(100_000), /nested more than 100 levels/],
    [`[${'0,'.repeat(1_000_000)}]`, /over the limit of 1,000,000 values/],
    ['{"runs": 1,\n', /c:2: .*may have been cut short/],
    ["{'runs': 1}", /Put double quotes around a string/],
    ['{}\n\x1a', /c:2: .*end-of-file mark/],
    ['{runs: 1}', /Put double quotes around the key/],
    ['{"runs": NaN}', /only true, false, null and plain numbers/],
    ['{\n<<<<<<< HEAD\n"runs": 1}', /c:2: .*merge conflict/],
    ['{"limit": "C:\\Users"}', /Write a backslash twice/],
    ['{"limit": “a “b” c”}', /Use straight double quotes/],
    ['[]', /c:1: expected object, found an array/],
    ['{\n\n"runs": "3"}', /c:3: runs: expected number, found "3"/],
    ['{"limit": true}', /limit: expected number or string, found true/],
    ['{"mock": {\n"dialekt": 1}}', /c:2: mock\.dialekt: unknown key\. Did you mean "dialect"\?/],
    ['{"mock": {"dialect": "message"}}', /"message" is not allowed\. Did you mean "messages"\?/],
    ['{"mock": {"sideRequests": [\n{"reply": "x"}]}}', /c:2: mock\.sideRequests\[0\]: give modelPattern/],
    ['{"mock": {"keywordReplies": [{"keywords": ["a"]}]}}', /give either reply or scenario/],
  ])('is refused with its line and key (%#)', async (text, complaint) => {
    expect(await complaintOf(readJsonc(aFile('c', text), schema))).toMatch(complaint);
  });
});

describe('a config', () => {
  it('is refused where a single backslash has made a tab in a path', async () => {
    const path = aFile('c', '{\n"build": "C:\\temp"}');
    expect(await complaintOf(loadConfig(path))).toMatch(/c:2: build: a backslash/);
  });

  it('is not passed over when its name is nearly right', async () => {
    expect(await aProject({ 'chatrig.config.json': {} }).run('scenarios')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('chatrig.config.json looks like a config'),
    });
  });
});

it('a module in UTF-16 is run', async () => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  const path = someFiles({
    's.mjs': utf16(
      "import { ScenarioBuilder } from 'chatrig';\r\nexport default new ScenarioBuilder('é').emit('Hi');",
    ),
    'setup.ts': utf16("export default async (page: string[]) => { page.push('é'); };"),
  });
  expect(await loadScenarioFiles([path('s.mjs')])).toMatchObject([{ id: 'é' }]);
  const page = [];
  await (await loadSetupModule(path('setup.ts')))(page);
  expect(page).toEqual(['é']);
});

it('an event that is nested too deeply is refused with its line', async () => {
  const folder = someFiles({
    'events.jsonl': `{"type":"a","atMs":1}\n${'['.repeat(1e5)}${']'.repeat(1e5)}\n`,
  })();
  expect(await complaintOf(readEventLog(folder, z.json()))).toMatch(/:2: this line is nested more than 100/);
});

describe('a scenario file', () => {
  const scenario = (...turns) => `{"id": "s", "turns": [\n${turns.join(',\n')}\n]}`;
  const text = '{"kind": "content", "chunks": [{"content": "Hi"}]}';
  const calls = (fields) => `{"kind": "tool-calls", "toolCalls": [{${fields}}]}`;
  const chunk = (delta) => `data: ${JSON.stringify({ choices: [{ delta }] })}\n\n`;

  it('holds one scenario, a list, or a recorded stream that is named after the file', async () => {
    const path = someFiles({
      'a.json': scenario(text),
      'b.jsonc': `[${scenario(text).replace('"s"', '"t"')}]`,
      'my reply.sse': `: comment\r\n${chunk({ content: 'a' })}${chunk({ content: 'b' }).trimEnd()}`,
    });
    const loaded = await loadScenarioFiles(['a.json', 'b.jsonc', 'my reply.sse', 'a.json'].map(path));
    expect(loaded.map(({ id, turns }) => [id, turns[0].chunks.map(({ content }) => content)])).toEqual([
      ['s', ['Hi']],
      ['t', ['Hi']],
      ['my reply', ['a', 'b']],
    ]);
  });

  it.each([
    [
      's.json',
      scenario(text, '{"kind": "content", "chunk": []}'),
      /s\.json:3: turns\[1\]\.chunk: unknown key\. Did you mean "chunks"/,
    ],
    [
      's.json',
      `[${scenario('{"kind": "contnet"}')}]`,
      /s\.json:2: \[0\]\.turns\[0\]\.kind: "contnet" is not allowed\. Did you mean "content"/,
    ],
    ['s.json', scenario('{"kind": "content"}'), /s\.json:2: turns\[0\]\.chunks: missing/],
    [
      's.json',
      scenario(calls('"toolNamePattern": "("')),
      /s\.json:2: .*toolNamePattern: Invalid regular expression/,
    ],
    [
      's.json',
      scenario(calls('"toolNamePattern": "a", "arguments": {"a": 1}, "argumentChunks": [{"content": "{}"}]')),
      /argumentChunks: these do not join/,
    ],
    [
      's.json',
      scenario(text, '{"kind": "user", "message": "Hm"}'),
      /s\.json:3: turns\[1\]: a user turn needs a turn after it/,
    ],
    [
      's.json',
      scenario('{"kind": "content", "chunks": [], "fault": {"kind": "http-error", "status": 200}}'),
      /fault\.status: /,
    ],
    ['s.json', scenario(text).replace('"s"', '"a]"'), /s\.json:1: id: /],
    ['s.json', `[${scenario(text)}, ${scenario(text)}]`, /"s" is already used/],
    ['s.json', scenario(text).replace('{', '{"unmeasuredMessages": 1,'), /leaves no message to measure/],
    ['s.json', '[]', /the list has no scenario/],
    ['s.yaml', 'id: s', /not a kind of scenario file/],
    ['s.sse', `${chunk({ content: 'a' })}data: {"cho`, /s\.sse:3: data: not valid JSON/],
    ['s.sse', chunk({ content: 7 }), /s\.sse:1: data\.choices\.0\.delta\.content/],
    [
      's.sse',
      'event: error\ndata: {"type":"error","error":{"message":"Overloaded"}}',
      /s\.sse:2: .*Overloaded/,
    ],
    [
      's.sse',
      chunk({ tool_calls: [{ function: { name: 'f', arguments: '{"a' } }] }),
      /arguments of the call to f/,
    ],
    [
      's.sse',
      `${chunk({ content: 'a' })}D${chunk({ content: 'b' }).slice(1)}`,
      /s\.sse:3: this line does not start with/,
    ],
    [
      's.sse',
      chunk({
        tool_calls: [{ function: { name: 'f', arguments: `{"a":${'['.repeat(1e5)}${']'.repeat(1e5)}}` } }],
      }),
      /nested more than 100 levels/,
    ],
    ['s.sse', 'Just text', /no text, thinking or tool call/],
  ])('is refused with its line and key (%s, %#)', async (name, content, complaint) => {
    expect(await complaintOf(loadScenarioFiles([aFile(name, content)]))).toMatch(complaint);
  });
});
