import { describe, expect, it } from 'vitest';
import { Repository } from '../../src/adapters/git/repository.ts';
import { bisectReport } from '../../src/adapters/reports/bisect-report.ts';
import { focused } from '../../src/core/bisect/focus.ts';
import { runBisect } from '../../src/core/bisect/run-bisect.ts';
import { ChatrigError } from '../../src/core/errors.ts';
import { VirtualClock } from '../../src/fakes.ts';
import { aBench } from '../support/fake-bench.ts';
import { aRepository } from '../support/git.ts';
import { aScenario } from '../support/scenarios.ts';

const scenarios = [aScenario('first'), aScenario('second')];
const PLAN = {
  isPooled: true,
  scenarios: scenarios.map(({ id }) => ({ id })),
  rule: { threshold: 0.2, metricThresholds: {} },
};
const BROKEN = 'does not build';

/** A commit's subject says what its build is: a main thread's time in "second", a defect, or broken. */
function profileOf({ subject }) {
  if (subject === BROKEN) throw new ChatrigError('install', '"prepare" exited with code 1.');
  if (subject === 'dies') return { crashesAt: (reply) => reply % 2 === 0 };
  if (!/^\d/.test(subject)) return { defect: subject === 'clean' ? undefined : subject };
  const costs = ({ opening }) => ({
    ...{ requestMs: 100, lagMs: 20, typeOutMs: 400 },
    mainThreadCpuMs: opening.includes(':second]') ? Number(subject) : 500,
  });
  return { noise: 0.05, costs };
}

/** Real git, and the real bench on the fake host. */
async function bisectionOf(subjects, { repository = aRepository(), good = undefined, stopAfter = 0 } = {}) {
  const hashes = subjects.map((subject) => repository.commit(subject));
  const graph = await Repository.around(repository.folder);
  const [runs, stop] = [[], new AbortController()];
  const compare = async ({ commit, baseline, focus, blame = false }) => {
    const plan = focused(PLAN, focus);
    const played = scenarios.filter(({ id }) => plan.scenarios.some((each) => each.id === id));
    const sides = { test: profileOf(commit), baseline: profileOf(baseline) };
    runs.push(await aBench({ ...sides, scenarios: played, plan, diagnostics: { blame } }).run());
    if (runs.length === stopAfter) stop.abort();
    return runs.at(-1);
  };
  const ends = { good: await graph.commitAt(good ?? hashes[0]), bad: await graph.commitAt('HEAD') };
  const ports = {
    clock: new VirtualClock(),
    sinks: [],
    graph,
    compare,
    onProgress: async () => {},
    signal: stop.signal,
  };
  const results = await runBisect(ports, { ...ends, timestamp: '' });
  return { ...results, hashes, runs, said: bisectReport(results, 'run').verdict };
}

const times = (count, subject) => Array(count).fill(subject);

describe('a bisection', () => {
  it.each([1, 7, 11])('names commit %i of a dozen, and its function', async (index) => {
    const found = await bisectionOf([...times(index, 'clean'), ...times(12 - index, 'long-tasks')]);
    expect(found).toMatchObject({ verdict: 'regression', interrupted: false, firstBad: found.hashes[index] });
    expect(found.said.next).toMatch(/ is blockMainThread /);
    expect(found.runs.length).toBeLessThanOrEqual(6);
  });

  it('measures only the scenario and the metric that regressed, and is not misled by a smaller rise', async () => {
    const found = await bisectionOf(['500', '500', '650', '650', '650', '650', '1500', '1500']);
    expect(found.firstBad).toBe(found.hashes[6]);
    const gated = found.runs.slice(1).flatMap(({ comparison }) => comparison.filter((row) => row.gated));
    expect(new Set(gated.map((row) => `${row.scenario} ${row.metric}`))).toEqual(
      new Set(['second mainThreadCpuMs']),
    );
    expect(found.warnings.join()).not.toContain('Bisect again');
  });

  it('says when an earlier commit has a large part of it', async () => {
    const found = await bisectionOf(['500', '900', '900', '1600']);
    expect(found.firstBad).toBe(found.hashes[3]);
    expect(found.warnings.join()).toContain(`Bisect again with --bad ${found.hashes[2].slice(0, 7)}`);
  });

  it('names no commit for a slowdown that came in small steps', async () => {
    const found = await bisectionOf(Array.from({ length: 12 }, (_, index) => String(500 + 50 * index)));
    expect(found).toMatchObject({ verdict: 'regression', firstBad: null });
    expect(found.said.sentence).toMatch(/^No one commit/);
  });

  it('skips commits that do not build, and lists all that it cannot tell apart', async () => {
    const apart = await bisectionOf(['500', '500', BROKEN, BROKEN, '500', '1000', '1000']);
    expect(apart.firstBad).toBe(apart.hashes[5]);
    expect(apart.steps.filter(({ status }) => status === 'skipped')[0].reason).toContain('"prepare"');
    const beside = await bisectionOf(['500', '500', BROKEN, '1000', '1000']);
    expect(beside.firstBad).toBeNull();
    expect(beside.suspects.map(({ hash }) => hash).sort()).toEqual(beside.hashes.slice(2, 4).sort());
  });

  it('finds a commit within a branch that was merged', async () => {
    const repository = aRepository();
    const good = repository.commit('500');
    repository.git('switch', '--create', 'side');
    const [, culprit] = ['500', '1000', '1000'].map((subject) => repository.commit(subject));
    repository.git('switch', 'main');
    repository.commit('501');
    repository.git('merge', '--no-ff', '--message', '1000', 'side');
    expect((await bisectionOf(['1000'], { repository, good })).firstBad).toBe(culprit);
  });

  it('is not misled by a branch that forked before a speed-up, and searches one that merged the good commit', async () => {
    const repository = aRepository();
    repository.commit('1000');
    repository.git('switch', '--create', 'side');
    for (const subject of times(6, '1000')) repository.commit(subject);
    repository.git('switch', 'main');
    const good = repository.commit('500');
    repository.git('merge', '--no-ff', '--message', '500', 'side');
    const onMain = await bisectionOf(['1000', '1000'], { repository, good });
    expect(onMain.firstBad).toBe(onMain.hashes[0]);

    repository.git('switch', '--create', 'feature', good);
    const [culprit] = ['1000', '1001'].map((subject) => repository.commit(subject));
    repository.git('switch', '--create', 'newer', good);
    const newer = repository.commit('501');
    repository.git('switch', 'feature');
    repository.git('merge', '--message', '1000', 'newer');
    expect((await bisectionOf([], { repository, good: newer })).firstBad).toBe(culprit);
  });

  it('follows replies that fail', async () => {
    const found = await bisectionOf(['clean', 'clean', 'clean', 'dies', 'dies']);
    expect(found).toMatchObject({ focus: { fault: 'failures' }, firstBad: found.hashes[3] });
  });

  it('ends at once when the two ends are alike, and fails when one does not build', async () => {
    expect(await bisectionOf(times(5, 'clean'))).toMatchObject({
      verdict: 'pass',
      firstBad: null,
      runs: [{}],
    });
    await expect(bisectionOf([BROKEN, 'clean'])).rejects.toThrow('"prepare"');
  });

  it('says how to go on when it is stopped', async () => {
    const found = await bisectionOf(['500', '500', '1000', '1000'], { stopAfter: 2 });
    expect(found).toMatchObject({ interrupted: true, firstBad: null, steps: [{ status: 'bad' }] });
    expect(found.said.command).toBe('chatrig bisect --resume run');
  });
});
