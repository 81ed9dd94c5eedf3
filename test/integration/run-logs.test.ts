import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Repository } from '../../src/adapters/git/repository.ts';
import { partOf } from '../../src/adapters/github/verdict-comment.ts';
import { readEventLog } from '../../src/adapters/run-files/event-log.ts';
import { JsonLinesSink } from '../../src/adapters/run-files/json-lines.ts';
import { BENCH_RUN } from '../../src/adapters/run-files/run-kinds.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { bisectPlan } from '../../src/core/bisect/bisect-results.ts';
import { shortHash } from '../../src/core/bisect/commit-graph.ts';
import { runBisect } from '../../src/core/bisect/run-bisect.ts';
import { InMemorySink } from '../../src/fakes.ts';
import { bench, check, checkLeaks, doctor, generateE2e, replayE2e, reportRun } from '../../src/index.ts';
import { onFakes } from '../support/fake-bench.ts';
import { aScenarioText } from '../support/fake-e2e.ts';
import { aRepository } from '../support/git.ts';
import { aFolderWith, readJson } from '../support/machine.ts';

const textOf = (...path) => readFileSync(join(...path), 'utf8');
const linesOf = (folder) =>
  textOf(folder, 'events.jsonl')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const plain = (value) => JSON.parse(JSON.stringify(value));

function fakes(profile = {}) {
  const { scenarios, ...ports } = onFakes(profile);
  return ports;
}

async function replayed(steps, options) {
  const dir = aFolderWith({ 'one.scenario.md': aScenarioText(steps) });
  await generateE2e({ ...fakes(), dir });
  return replayE2e({ ...fakes(), dir, ...options });
}

const SEND = 'Send "[scenario:text-only] hello"';

it.each([
  ['bench', (options) => bench({ ...onFakes(), runs: 1, ...options })],
  ['check', (options) => check({ ...fakes(), checks: ['one-request'], ...options })],
  ['leak', (options) => checkLeaks({ ...onFakes(), iterations: 2, ...options })],
  ['e2e', (options) => replayed([SEND], options)],
])(
  'the log of %s has the same envelope, goes to the sinks too, and gives the results again',
  async (kind, start) => {
    const [out, sink] = [aFolderWith(), new InMemorySink()];
    const results = await start({ out, sinks: [sink] });
    const events = linesOf(out);
    expect(events[0]).toMatchObject({ type: `${kind}-started`, formatVersion: 1, plan: expect.any(Object) });
    for (const event of events)
      expect(event).toMatchObject({ type: expect.any(String), atMs: expect.any(Number) });
    expect(sink.events).toEqual(events);
    await sink.append('It is left open.');
    const files = readdirSync(out);
    for (const name of files) if (name !== 'events.jsonl') rmSync(join(out, name));
    expect(plain(await reportRun(out))).toEqual(plain(results));
    expect(readdirSync(out)).toEqual(files);
  },
);

it("a flow's warning reaches the pull request's comment", async () => {
  const out = aFolderWith();
  await replayed([SEND], { out, summary: true });
  const summary = textOf(out, 'ci-summary.md');
  const { text } = partOf({
    names: [],
    variant: [],
    label: '',
    summary,
    warnings: [],
    commit: '',
    runUrl: '',
  });
  expect(text).toContain('\n- one: The plan verifies nothing.');
});

it.each(['check', 'check-new-failure', 'check-old-failure'])(
  'the stored log %s, whose events have a kind and no type, gives the checks that it gave',
  async (name) => {
    const [out, sample] = [aFolderWith(), packagePath('test/formats/1', name)];
    cpSync(sample, out, { recursive: true });
    expect(linesOf(out)[0].kind).toBe('check-started');
    expect(plain(await reportRun(out))).toEqual({
      ...readJson(join(sample, 'check-results.json')),
      warnings: [],
    });
  },
);

it('a stored bisection comes to the same end from the logs of its steps, and so does its own new log', async () => {
  const sample = (...names) => packagePath('test/formats/1/bisect', ...names);
  const { folder } = aRepository();
  execFileSync('git', ['fast-import', '--quiet'], {
    cwd: folder,
    input: readFileSync(sample('repository.fast-export')),
  });
  const then = readJson(sample('bisect-results.json'));
  const compare = async ({ commit, baseline, blame }) => {
    const name = `${shortHash(commit)}-against-${shortHash(baseline)}${blame ? '-profiled' : ''}`;
    return BENCH_RUN.fold(await readEventLog(sample('bisect-steps', name), BENCH_RUN.fact));
  };
  const out = aFolderWith();
  const sinks = [new JsonLinesSink(join(out, 'events.jsonl'))];
  const ports = {
    ...fakes(),
    sinks,
    graph: await Repository.around(folder),
    compare,
    onProgress: async () => {},
  };
  expect(plain(await runBisect(ports, bisectPlan.parse(then)))).toEqual(then);
  expect(plain(await reportRun(out))).toEqual(then);
});

it.each(['budget', 'history/run'])(
  'the stored run %s is read with every key, and gives its verdict',
  async (name) => {
    const sample = packagePath('test/formats/1', name);
    const events = await readEventLog(sample, BENCH_RUN.fact);
    expect(events).toEqual(linesOf(sample));
    const { verdict, outcomes } = readJson(join(sample, 'results.json'));
    expect(plain(BENCH_RUN.fold(events))).toMatchObject({ verdict, outcomes });
  },
);

describe('doctor', () => {
  it('gives what it found as data, and keeps no file unasked', async () => {
    const found = await doctor(fakes());
    expect(found).toMatchObject({ configPath: null, canStop: true, warnings: [] });
    expect([found.readings.timeToComplete, found.screenshot]).toEqual([expect.any(Number), undefined]);
  });

  it('rejects with the cause if the chat fails, and leaves nothing running', async () => {
    const options = fakes({ crashesAt: () => true });
    await expect(doctor(options)).rejects.toMatchObject({ code: 'host' });
    expect(options.build.runningCount).toBe(0);
  });
});
