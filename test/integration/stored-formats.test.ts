import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/adapters/config/load-config.ts';
import { readJsonc } from '../../src/adapters/config/read-jsonc.ts';
import { loadScenarioFiles } from '../../src/adapters/config/scenario-files.ts';
import { worldSchema } from '../../src/adapters/e2e/world/world-schema.ts';
import { benchReport } from '../../src/adapters/reports/bench-report.ts';
import { checkReport } from '../../src/adapters/reports/check-report.ts';
import { exploreReport } from '../../src/adapters/reports/explore-report.ts';
import { renderHtml } from '../../src/adapters/reports/html/page.ts';
import { leakReport } from '../../src/adapters/reports/leak-report.ts';
import { scenarioDigest } from '../../src/adapters/run-files/digests.ts';
import { readEventLog } from '../../src/adapters/run-files/event-log.ts';
import { readHistory } from '../../src/adapters/run-files/history-file.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { benchFact } from '../../src/core/bench/events.ts';
import { resultsOf } from '../../src/core/bench/results/results-of.ts';
import { RunTally } from '../../src/core/bench/run-tally.ts';
import { checkResultsOf } from '../../src/core/check/check-results.ts';
import { checkFact } from '../../src/core/check/events.ts';
import { exploreFact, exploreResultsOf } from '../../src/core/explore/events.ts';
import { leakFact } from '../../src/core/leak/events.ts';
import { LeakLog } from '../../src/core/leak/leak-log.ts';
import { leakResultsOf } from '../../src/core/leak/leak-results.ts';
import { trendsOf } from '../../src/core/stored-runs/trends.ts';
import { compareResults } from '../../src/index.ts';
import { exploreFake } from '../support/fake-check.ts';
import { aFolderWith, readJson } from '../support/machine.ts';
import { forAll, unlessRefused } from '../support/properties.ts';

// Files in format 1, as chatrig wrote or read them. They are never edited: a new format gets a folder beside this one.
const stored = (...names) => packagePath('test/formats/1', ...names);

const KINDS = [
  {
    kind: 'bench',
    results: 'results.json',
    schema: benchFact,
    judge: (events) => resultsOf(new RunTally(events)),
    render: (results) => renderHtml(benchReport(results)),
  },
  {
    kind: 'leak',
    results: 'leak-results.json',
    schema: leakFact,
    judge: (events) => leakResultsOf(new LeakLog(events)),
    render: (results) => renderHtml(leakReport(results)),
  },
  {
    kind: 'check',
    results: 'check-results.json',
    schema: checkFact,
    judge: checkResultsOf,
    render: (results) => renderHtml(checkReport(results)),
  },
  {
    kind: 'explore',
    results: 'explore-results.json',
    schema: exploreFact,
    judge: exploreResultsOf,
    render: (results) => renderHtml(exploreReport(results)),
  },
];

/** The path and type of every value. */
function shapeOf(value, path = '') {
  if (typeof value !== 'object' || value === null) return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) =>
    shapeOf(inner, `${path}.${Array.isArray(value) ? '' : key}`),
  );
}

/** Functions that each replace or remove one value, at any depth, of a copy. */
const mutations = fc
  .tuple(
    fc.array(fc.nat(), { minLength: 1, maxLength: 7 }),
    fc.constantFrom(undefined, null, 0, -1, 1e308, '', 'x', [], {}),
  )
  .map(([route, replacement]) => (whole) => {
    const change = (part, [step, ...rest]) => {
      const keys = typeof part === 'object' && part !== null ? Object.keys(part) : [];
      if (step === undefined || keys.length === 0) return replacement;
      const key = keys[step % keys.length];
      return Object.assign(Array.isArray(part) ? [...part] : { ...part }, { [key]: change(part[key], rest) });
    };
    return change(whole, route);
  });

describe.each(KINDS)('a stored $kind log', ({ kind, results, schema, judge, render }) => {
  const bytes = readFileSync(stored(kind, 'events.jsonl'));
  const readFrom = (folder, content) => {
    writeFileSync(join(folder, 'events.jsonl'), content);
    return readEventLog(folder, schema);
  };

  it('gives the verdict that it gave, and every key that its results had', async () => {
    const then = readJson(stored(kind, results));
    const now = JSON.parse(JSON.stringify(judge(await readEventLog(stored(kind), schema))));
    expect(now.verdict).toBe(then.verdict);
    expect(shapeOf(now)).toEqual(expect.arrayContaining([...new Set(shapeOf(then))]));
  });

  it('gives each whole line wherever it is cut, even with zeros after it', async () => {
    const folder = aFolderWith();
    const events = await readFrom(folder, bytes);
    await forAll(fc.integer({ min: 2, max: bytes.length - 1 }), fc.nat(3), async (length, zeros) => {
      const lineCount = bytes.toString('latin1', 0, length + 1).split('\n').length - 1;
      const cut = Buffer.concat([bytes.subarray(0, length), Buffer.alloc(zeros)]);
      expect(await readFrom(folder, cut)).toEqual(events.slice(0, lineCount));
    });
  });

  it('is reported on, or refused with a cause, whichever value is changed', async () => {
    const folder = aFolderWith();
    const events = await readFrom(folder, bytes);
    await forAll(mutations, (mutate) => {
      const lines = mutate(events).map((event) => JSON.stringify(event));
      return unlessRefused(async () =>
        expect(render(judge(await readFrom(folder, lines.join('\n'))))).toContain('<html'),
      );
    });
  });
});

describe('stored results', () => {
  it('are compared with the stored baseline', async () => {
    const { comparison } = await compareResults(stored('bench/baseline-demo.json'), stored('bench'));
    expect(comparison.find(({ metric }) => metric === 'longTaskCount')).toMatchObject({
      baseline: 0,
      test: expect.closeTo(2.39, 1),
    });
  });

  it('never regress against a copy, which is judged or refused whichever value is changed', async () => {
    const path = join(aFolderWith(), 'results.json');
    const { scenarios, ...rest } = readJson(stored('bench/baseline-demo.json'));
    const { rawRuns, launches, digest } = scenarios.ferry;
    await forAll(mutations, fc.boolean(), (mutate, isInSamples) => {
      const file = { ...rest, scenarios: { ferry: { rawRuns, launches, digest } } };
      writeFileSync(
        path,
        JSON.stringify(isInSamples ? { ...file, scenarios: mutate(file.scenarios) } : mutate(file)),
      );
      return unlessRefused(async () => {
        const results = await compareResults(path, path);
        expect(results.verdict).not.toBe('regression');
        expect(renderHtml(benchReport(results))).toContain('<html');
      });
    });
  });

  it("of a leak check are not taken for a bench's", async () => {
    const path = stored('leak/leak-results.json');
    await expect(compareResults(path, path)).rejects.toThrow("a leak check's results cannot be compared");
  });
});

it('a stored config opens, and its scenario still matches the baseline that was measured with it', async () => {
  const config = await loadConfig(stored('chatrig.config.jsonc'));
  expect(config.perfRegression.metricThresholds).toEqual({
    timeToFirstText: { absolute: 100 },
    timeToComplete: 0.1,
    layoutDurationMs: 0.25,
  });
  const [scenario] = await loadScenarioFiles(config.scenarioFiles.map((name) => stored(name)));
  expect(scenarioDigest(scenario)).toBe(readJson(stored('bench/baseline-demo.json')).scenarios.ferry.digest);
});

it('a stored mock world opens', async () => {
  const { replies, pullRequests } = await readJsonc(stored('e2e/world.jsonc'), worldSchema);
  expect([replies[2].edits.length, pullRequests.merge]).toEqual([4, 'mock.pullRequest.merge']);
});

it('a history in format 1 opens whole, and gives its trend', async () => {
  const entries = await readHistory(stored('history.jsonl'));
  const lines = readFileSync(stored('history.jsonl'), 'utf8').trimEnd().split('\n');
  expect(entries).toEqual(lines.map((line) => JSON.parse(line)));
  expect(trendsOf(entries[2], entries, { threshold: 0.2, metricThresholds: {} })[0].points).toHaveLength(3);
});

it('a stored replay file finds what it found, and nothing in a clean chat', async () => {
  const replay = stored('explore/failures/1-request.replay.json');
  const verdictOf = async (defect) => (await exploreFake({ defect }, { replay })).results.verdict;
  expect([await verdictOf('retry-keeps-half'), await verdictOf()]).toEqual(['broken', 'pass']);
});
