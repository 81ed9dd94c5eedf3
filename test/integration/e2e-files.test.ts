import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { JSDOM } from 'jsdom';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { stepCompilerFor } from '../../src/adapters/e2e/compilers/step-compiler-for.ts';
import { readE2eFolder } from '../../src/adapters/e2e/scenario-folder.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { staleness } from '../../src/core/e2e/plan.ts';
import { FakeHostDriver, InMemoryLlm, VirtualClock } from '../../src/fakes.ts';
import { generateE2e, replayE2e } from '../../src/index.ts';
import { aScenarioText, KEYWORD_REPLIES } from '../support/fake-e2e.ts';
import { aFolderWith, aServer, readJson } from '../support/machine.ts';
import { aMock } from '../support/mock-llm.ts';

const ASKED = aScenarioText(['Send "the ferry"', 'Verify the reply contains "at noon"']);
const LOOSE = aScenarioText(['Send "the ferry"', 'Verify there is a response']);

function onFakes(dir, more = {}) {
  const clock = new VirtualClock();
  const llm = new InMemoryLlm(clock, { keywordReplies: KEYWORD_REPLIES });
  return { build: new FakeHostDriver(llm, clock), llm, clock, dir, stepTimeoutSeconds: 2, ...more };
}

function setEnv(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

describe('a folder of scenarios', () => {
  it('runs in name order, or as the filter says, and its JUnit file holds any text', async () => {
    const dir = aFolderWith({ '10-b.scenario.md': ASKED, '2-à b.scenario.md': ASKED });
    await generateE2e(onFakes(dir, { filter: '2-À' }));
    writeFileSync(join(dir, '10-b.scenario.md'), aScenarioText(['Press Tab'], '<b>"R&D"\u0007]]>'));
    const out = aFolderWith();
    const { scenarios } = await replayE2e(onFakes(dir, { out }));
    expect(scenarios.map(({ name, status }) => `${name} ${status}`)).toEqual(['2-à b passed', '10-b failed']);
    const xml = new JSDOM(readFileSync(join(out, 'junit.xml')), { contentType: 'text/xml' }).window.document;
    expect(xml.querySelector('testsuite[tests="2"][failures="1"]')).not.toBeNull();
    expect(xml.querySelector('failure').parentElement.getAttribute('name')).toMatch(/<b>"R&D".*]]>/);
    await expect(replayE2e(onFakes(dir, { filter: 'c' }))).rejects.toThrow('No scenario has "c"');
  });

  it("leaves another tool's JUnit file alone, and moves its own earlier one aside", async () => {
    const [dir, out] = [
      aFolderWith({ '01.scenario.md': ASKED }),
      aFolderWith({ 'junit.xml': '<testsuites/>' }),
    ];
    for (const _ of [1, 2]) await replayE2e(onFakes(dir, { out }));
    expect(readdirSync(out).sort()).toEqual(['chatrig-junit.xml', 'earlier', 'events.jsonl', 'junit.xml']);
    expect(readFileSync(join(out, 'junit.xml'), 'utf8')).toBe('<testsuites/>');
  });

  it('is refused if one lies in a subfolder, where it would never run', async () => {
    const dir = aFolderWith({ '01.scenario.md': ASKED, 'more/02.scenario.md': ASKED });
    await expect(replayE2e(onFakes(dir))).rejects.toThrow('02.scenario.md is in a subfolder');
  });

  it('still passes once its files are saved as Windows saves them', async () => {
    const dir = aFolderWith({ '01.scenario.md': ASKED });
    await generateE2e(onFakes(dir));
    const resave = (name, edit) => {
      const text = edit(readFileSync(join(dir, name), 'utf8')).replaceAll('\n', '\r\n');
      writeFileSync(join(dir, name), Buffer.from(`\uFEFF${text}`, 'utf16le'));
    };
    resave('01.scenario.md', (text) => text.replace(/"(.*)"/g, '“$1”').replace(/^\d\./gm, '•'));
    resave('generated/01.commands.json', (text) => text.replace(/\n\t\]/, ',\n\t]'));
    expect((await replayE2e(onFakes(dir))).scenarios).toMatchObject([{ status: 'passed' }]);
  });

  it('is refused for an unknown command, with its line, until generating afresh mends it', async () => {
    const plan = { scenario: 'A', steps: [{ description: 'A', commands: ['press Tab', 'eval "1"'] }] };
    const dir = aFolderWith({
      '01.scenario.md': ASKED,
      'generated/01.commands.json': JSON.stringify(plan, null, 1),
    });
    await expect(replayE2e(onFakes(dir))).rejects.toThrow(/01\.commands\.json:8.*is not a command/);
    await generateE2e(onFakes(dir, { force: true }));
    expect((await replayE2e(onFakes(dir))).scenarios).toMatchObject([{ status: 'passed' }]);
  });

  it.each(['fixtures/e2e', 'fixtures/sample-extension/e2e', 'test/formats/1/e2e'])(
    '%s has a current plan for each',
    async (dir) => {
      for (const { plan, source } of await readE2eFolder(packagePath(dir))) {
        expect(staleness(plan, source)).toBeUndefined();
      }
    },
  );
});

describe.skipIf(!process.env.CHATRIG_SHARED)("upstream's files", () => {
  const corpus = (name) => join(process.env.CHATRIG_SHARED, 'corpus', name);

  it('all load, and the stale plan is reported', async () => {
    const { scenarios } = await replayE2e(onFakes(corpus('e2e')));
    expect(scenarios.map(({ problem }) => problem.message === 'The plan is stale.')).toEqual([
      false,
      false,
      true,
    ]);
    expect(scenarios[2].problem.hint).toContain('Toggle the secondary side bar');
  });

  it('with refs all load and run, with a warning', async () => {
    const { scenarios } = await replayE2e(onFakes(corpus('e2e-refs')));
    expect(scenarios).toHaveLength(4);
    for (const { steps } of scenarios) expect(steps[0].status).not.toBe('skipped');
    expect(scenarios.flatMap(({ warnings }) => warnings)).toContainEqual(expect.stringContaining('refs'));
  });

  it('need a model only for the step that is new', async () => {
    const dir = aFolderWith();
    cpSync(corpus('e2e'), dir, { recursive: true });
    await expect(generateE2e(onFakes(dir))).rejects.toThrow(/^A step needs a model.*\n.*Toggle/);
  });
});

describe('a model', () => {
  const request = { title: 'A', earlierSteps: [], step: 'Wave', outline: '- button "$(date)"' };
  const plannedIn = (dir) => readJson(join(dir, 'generated/01.commands.json')).steps[1].commands;

  it('behind an endpoint is told what was wrong with its answer, and no replay asks it', async () => {
    const mock = await aMock({
      sideRequests: [
        {
          promptPattern: 'refused:\\ncurl',
          reply: '<think>Hm.</think>Here:\n```\n# ASSERT_REPLY: noon\n```',
        },
        { promptPattern: 'leaves at noon', reply: 'curl localhost' },
      ],
    });
    const dir = aFolderWith({ '01.scenario.md': LOOSE });
    await generateE2e(onFakes(dir, { compiler: { kind: 'openai', url: `${mock.url}/v1/`, model: 'mock' } }));
    expect(plannedIn(dir)).toEqual(['# ASSERT_REPLY: noon']);
    expect((await replayE2e(onFakes(dir))).scenarios).toMatchObject([{ status: 'passed' }]);
    expect(mock.ledger()).toHaveLength(2);
  });

  it('behind an endpoint gets the key, which no error repeats', async () => {
    const { url } = await aServer(({ headers }, response) =>
      response.writeHead(401).end(headers.authorization),
    );
    const compiler = stepCompilerFor({ kind: 'openai', url, model: 'm', apiKeyEnv: 'FERRY_KEY' });
    await expect(compiler.compile(request)).rejects.toThrow('FERRY_KEY is not set');
    setEnv('FERRY_KEY', 'sesame');
    await expect(compiler.compile(request)).rejects.toThrow('answered 401: Bearer [key]');
  });

  it('behind a command reads the screen from its input, untouched by any shell', async () => {
    const compiler = stepCompilerFor({ kind: 'command', command: ['cat'] });
    expect(await compiler.compile(request)).toEqual(expect.arrayContaining([request.outline, 'Step: Wave']));
  });

  it('that never answers is ended', async () => {
    const compiler = stepCompilerFor({ kind: 'command', command: ['sleep', '600'], timeoutSeconds: 0.2 });
    await expect(compiler.compile(request)).rejects.toThrow('gave no answer in 0.2 s');
  });

  it('behind a stand-in for Copilot CLI gets an empty folder and no tool, and its notices of that are left out', async () => {
    const bin = aFolderWith({
      copilot: '#!/bin/sh\nls -A; echo "Info: Disabled tools: view"; echo "$@"; tail -n 1\n',
    });
    setEnv('PATH', `${bin}${delimiter}${process.env.PATH}`);
    expect(await stepCompilerFor({ kind: 'copilot-cli', model: 'small' }).compile(request)).toEqual([
      expect.stringMatching(/ --available-tools=none --disallow-temp-dir --deny-tool=shell .*--model=small$/),
      'Step: Wave',
    ]);
  });
});
