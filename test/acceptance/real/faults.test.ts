import { spawnSync } from 'node:child_process';
import { appendFileSync, chmodSync, cpSync, readdirSync, statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { aProject } from '../../support/cli.ts';
import { AS_A_USER, fillDiskAt, ON_LINUX } from '../../support/faults.ts';
import { descendantsOf, stillRunning } from '../../support/machine.ts';

const PATIENT = { timeout: 60_000, interval: 20 };
const STACK = /^\s+at /m;
/** Its first launch takes two samples, so when one is in, the next is under way. */
const BENCH = 'bench -b demo -s text-only --out run --runs 4';
const SAVING = '--baseline base.json --save-baseline';
const BASELINE = {
  formatVersion: 1,
  buildMode: 'production',
  cold: false,
  cpuThrottle: 1,
  scenarios: { other: { rawRuns: [] } },
};

/** Resolves to the run's hosts, once it has that many samples. */
async function afterSample(count, { child, output }) {
  await expect.poll(() => output.stderr, PATIENT).toMatch(new RegExp(`\\[${count}/\\d+\\] text-only: shown`));
  return descendantsOf(child.pid);
}

const pidsOf = (processes) => processes.map(({ pid }) => pid);

/** One reading of each sample whose line is whole. */
const loggedSamples = (project) =>
  project
    .text('run/events.jsonl')
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))
    .filter(({ type }) => type === 'sample')
    .map(({ readings }) => readings.timeToComplete);

const reportedSamples = (project) =>
  project.json('run/results.json').scenarios['text-only'].rawRuns.map(({ timeToComplete }) => timeToComplete);

describe('a run that is cut short', () => {
  it('keeps a second run out, and at Ctrl+C keeps its samples and the baseline, and leaves nothing', async () => {
    const project = aProject({ 'base.json': BASELINE });
    const run = project.start(`${BENCH}0 ${SAVING}`);
    await afterSample(1, run);
    expect(await project.run(BENCH)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Another run'),
    });
    const hosts = descendantsOf(run.child.pid);
    run.child.kill('SIGINT');
    expect(await run.ended).toMatchObject({
      code: 130,
      stdout: expect.stringContaining('chatrig bench --resume run'),
    });
    expect(reportedSamples(project)).toEqual(loggedSamples(project));
    expect(project.json('base.json')).toEqual(BASELINE);
    expect([stillRunning(pidsOf(hosts)), project.temporaryFiles()]).toEqual([[], []]);
    expect(readdirSync(project.path('run')).sort()).toEqual([
      'baseline-base.json',
      'events.jsonl',
      'report.html',
      'results.json',
    ]);
  });

  it('leaves nothing when killed, and goes on from a torn log, but not with other settings', async () => {
    const project = aProject();
    const run = project.start(`${BENCH} --setting theme=dark`);
    const hosts = await afterSample(1, run);
    run.child.kill('SIGKILL');
    await run.ended;
    await expect
      .poll(() => [stillRunning(pidsOf(hosts)), project.temporaryFiles()], PATIENT)
      .toEqual([[], []]);
    const before = loggedSamples(project);
    appendFileSync(
      project.path('run/events.jsonl'),
      Buffer.from('{"type":"sample","scenario":"é').subarray(0, -1),
    );

    const refused = await project.run('bench --resume run --setting theme=light');
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('settings differ in theme') });
    expect((await project.run('bench --resume run')).code).toBe(0);
    expect(project.json('run/results.json')).toMatchObject({
      runsPerScenario: 4,
      interrupted: false,
      settings: { theme: 'dark' },
    });
    expect(reportedSamples(project).slice(0, before.length)).toEqual(before);
  });

  it.runIf(ON_LINUX)('by a full disk says how to go on, and then saves its baseline', async () => {
    const project = aProject({ 'base.json': BASELINE });
    const run = project.start(`${BENCH} ${SAVING}`);
    await afterSample(1, run);
    fillDiskAt(statSync(project.path('run/events.jsonl')).size + 10, run.child.pid);
    const { code, stderr } = await run.ended;
    expect([code, stderr]).toEqual([2, expect.stringContaining('Then run: chatrig bench --resume run')]);
    expect(stderr).not.toMatch(STACK);
    expect([project.json('base.json'), project.temporaryFiles()]).toEqual([BASELINE, []]);
    const before = loggedSamples(project);

    expect((await project.run('bench --resume run')).code).toBe(0);
    expect(reportedSamples(project).slice(0, before.length)).toEqual(before);
    expect(project.json('base.json').scenarios).toMatchObject({ 'text-only': { runs: 4 } });
    expect(project.json(readdirSync(project.folder).find((name) => name.endsWith('.earlier')))).toEqual(
      BASELINE,
    );
  });
});

it('a killed page, and then a killed browser, each cost one sample, and the run finishes', async () => {
  const project = aProject();
  const run = project.start(BENCH);
  const kill = (processes) => {
    for (const { pid } of processes) process.kill(pid, 'SIGKILL');
  };
  kill((await afterSample(1, run)).filter(({ command }) => command.includes('--type=renderer')));
  kill((await afterSample(2, run)).filter(({ parent }) => parent === run.child.pid));
  const { code, stdout, stderr } = await run.ended;
  expect([code, stdout + stderr]).toEqual([0, expect.not.stringMatching(STACK)]);
  expect(project.json('run/results.json')).toMatchObject({
    runsPerScenario: 4,
    failures: [{ cause: expect.stringMatching(/crashed/i) }, { cause: expect.stringMatching(/closed/) }],
  });
  expect(project.temporaryFiles()).toEqual([]);
});

describe.runIf(ON_LINUX)('before anything is launched', () => {
  const refusal = (message) => ({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(
      new RegExp(`^chatrig: Cannot write to ${message}.*\\nChoose a folder.*\\n$`),
    ),
  });

  it.each([
    ['bench -b demo --out locked', 'locked: EACCES'],
    ['leak -b demo --out locked/below', 'locked/below: EACCES'],
    ['bench -b demo --baseline locked/base.json --save-baseline', '.*locked: EACCES'],
  ])('`chatrig %s` is refused a folder that the user may not write to', async (command, message) => {
    const project = aProject({ 'locked/kept.txt': '' });
    chmodSync(project.path('locked'), 0o555);
    const outcome = await project.run(command, {}, AS_A_USER);
    chmodSync(project.path('locked'), 0o755);
    expect(outcome).toEqual(refusal(message));
  });

  it('a disk with too little room is refused, and the run that is in the folder stays', async () => {
    const project = aProject({ 'run/results.json': 'earlier' });
    fillDiskAt(100_000);
    expect(await project.run(BENCH)).toEqual(refusal('run: EFBIG'));
    expect(readdirSync(project.path('run'))).toEqual(['results.json']);
  });
});

it('an install of chatrig that lacks its packages says so, and does not exit as a regression does', async () => {
  const project = aProject({ 'half/package.json': { type: 'module' } });
  for (const part of ['adapters', 'core'])
    cpSync(packagePath('dist', part), project.path(`half/dist/${part}`), { recursive: true });
  const run = (...args) =>
    spawnSync(process.execPath, [project.path('half/dist/adapters/cli/main.js'), ...args], {
      encoding: 'utf8',
    });
  expect(run('bench')).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/^chatrig: It is not fully installed: .*\nInstall chatrig again\.\n$/),
  });
  expect(run('bench', '--verbose').stderr).toMatch(STACK);
});
