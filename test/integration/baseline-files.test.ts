import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { baselineCache } from '../../src/adapters/run-files/baseline-cache.ts';
import { readResults } from '../../src/adapters/run-files/read-results.ts';
import { saveBaseline, testSideOf } from '../../src/adapters/run-files/save-baseline.ts';
import { resultsOf } from '../../src/core/bench/results/results-of.ts';
import { RunTally } from '../../src/core/bench/run-tally.ts';
import { compareStored } from '../../src/core/stored-runs/compare-stored.ts';
import { aBench } from '../support/fake-bench.ts';
import { withVariables } from '../support/launching.ts';
import { aFolderWith } from '../support/machine.ts';
import { aScenario } from '../support/scenarios.ts';

const measured = async (id = 'harbour') =>
  testSideOf(await aBench({ test: { noise: 0.1 }, scenarios: [aScenario(id)] }).run());
const timesOf = (stored, id) =>
  stored.scenarios.get(id).samples.map(({ launch, readings }) => [launch, readings.timeToComplete]);

describe('a baseline file', () => {
  const builtAs = (fingerprint) => ({
    build: { label: 'app', product: 'Web app', mode: 'production', released: false, fingerprint },
  });

  it('gives back every sample with its launch, and keeps scenarios that a later save does not have', async () => {
    const path = join(aFolderWith(), 'base.json');
    const first = await measured();
    await saveBaseline(path, first);
    expect(await saveBaseline(path, await measured('other'))).toEqual({ kept: ['harbour'] });
    const { rawRuns, launches } = first.scenarios.harbour;
    expect(timesOf(await readResults(path), 'harbour')).toEqual(
      rawRuns.map((run, at) => [launches[at], run.timeToComplete]),
    );
  });

  it('is copied aside when its other scenarios cannot stay in it', async () => {
    const path = join(aFolderWith({ 'base.json': { scenarios: { other: { rawRuns: [] } } } }), 'base.json');
    const { copy } = await saveBaseline(path, await measured());
    expect([...(await readResults(copy)).scenarios.keys()]).toEqual(['other']);
  });

  it.each([
    ['build', builtAs('next'), {}],
    ['machine', { machine: { platform: 'darwin' } }, {}],
    ['setting', { settings: { fast: true } }, {}],
    ['browser', { browserVersion: '999' }, {}],
    ["server's code", { sourceDigest: 'edited' }, {}],
    ['app, for all that a URL says', {}, builtAs('http://localhost:3000/')],
  ])('does not pass off the samples of another %s as its own', async (_, changes, both) => {
    const path = join(aFolderWith(), 'base.json');
    await saveBaseline(path, { ...(await measured()), ...both });
    const { copy } = await saveBaseline(path, { ...(await measured('other')), ...both, ...changes });
    expect([...(await readResults(path)).scenarios.keys()]).toEqual(['other']);
    expect([...(await readResults(copy)).scenarios.keys()]).toEqual(['harbour']);
  });

  it('does not turn the surviving samples of a failed run into a pass', async () => {
    const failed = await aBench({
      test: { crashesAt: (reply) => reply > 7 },
      plan: { sampling: { runs: 9 } },
    }).run();
    const folder = aFolderWith({ 'good.json': await aBench().run(), 'bad.json': failed });
    const [good, bad] = [
      await readResults(join(folder, 'good.json')),
      await readResults(join(folder, 'bad.json')),
    ];
    const events = compareStored(good, bad, { threshold: 0.2, metricThresholds: {} });
    expect(resultsOf(new RunTally(events)).verdict).toBe('failed');
  });

  it.each([
    [{ formatVersion: 2, scenarios: {} }, /a newer chatrig wrote this file/],
    [{ scenarios: { a: { rawRuns: [{ timeToComplete: 'fast' }] } } }, /base\.json:1.*timeToComplete/],
    [{ name: 'a package' }, /scenarios/],
  ])('with the content %j is refused with the cause', async (content, message) => {
    await expect(readResults(join(aFolderWith({ 'base.json': content }), 'base.json'))).rejects.toThrow(
      message,
    );
  });
});

describe('the cache of baselines', () => {
  const HARBOUR = [{ id: 'harbour', digest: 'digest of harbour' }];

  it('finds samples only for the same version, settings, scenario content, method and machine', async () => {
    withVariables({ CHATRIG_CACHE: aFolderWith() });
    const side = await measured();
    const load = (changes, scenarios = HARBOUR) =>
      baselineCache({ ...side, ...changes }, { ...side, ...changes }, null).load(scenarios);
    await baselineCache(side, side, null).store(side);
    expect(timesOf(await load({}), 'harbour')).toHaveLength(5);
    const others = [
      { build: { fingerprint: 'next' } },
      { settings: { a: 1 } },
      { machine: { platform: 'darwin' } },
      { cold: true },
    ];
    for (const changes of others) expect(await load(changes)).toBeUndefined();
    expect(await load({}, [{ id: 'harbour', digest: 'edited' }])).toBeUndefined();
  });

  it('treats a damaged entry as missing', async () => {
    const folder = aFolderWith();
    withVariables({ CHATRIG_CACHE: folder });
    const side = await measured();
    const cache = baselineCache(side, side, null);
    await cache.store(side);
    for (const name of readdirSync(join(folder, 'baselines')))
      writeFileSync(join(folder, 'baselines', name), '{"scen');
    expect(await cache.load(HARBOUR)).toBeUndefined();
  });
});
