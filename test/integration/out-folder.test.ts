import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createRunFolder } from '../../src/adapters/run-files/run-folder.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { bench, compareResults } from '../../src/index.ts';
import { onFakes } from '../support/fake-bench.ts';
import { aFolderWith, writeFiles } from '../support/machine.ts';

const compared = (out, more = {}) => bench({ ...onFakes({}, {}), runs: 2, summary: true, out, ...more });
const contentOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

it("a run is refused where it would replace a user's file, whichever that is", async () => {
  const sample = aFolderWith();
  await compared(sample);
  expect(readdirSync(sample)).toHaveLength(5);
  for (const name of readdirSync(sample)) {
    const out = aFolderWith({ [name]: '{"mine":true}' });
    await expect(compared(out)).rejects.toThrow(`${name} is not from an earlier run`);
    await expect(compareResults(sample, sample, { out })).rejects.toThrow(name);
    expect(contentOf(out)).toEqual({ [name]: '{"mine":true}' });
  }
});

it("a baseline that was saved under the name of a run's copy is read, and never replaced", async () => {
  const out = aFolderWith();
  await compared(out);
  const name = readdirSync(out).find((each) => each.startsWith('baseline-'));
  const baseline = join(out, name);
  await bench({ ...onFakes({}, {}), runs: 3, baseline, saveBaseline: true });
  await bench({ ...onFakes(), runs: 2, baseline, out });
  await expect(compared(out)).rejects.toThrow(name);
});

it("an earlier run moves aside without the user's files, and its baseline stays the run's own", async () => {
  const out = aFolderWith();
  const { failures } = await compared(out, onFakes({ crashesAt: (reply) => reply === 2 }, {}));
  const mine = {
    'failures/mine.png': '',
    'diagnostics/notes': '',
    'check-results.json': '',
    'baseline-x.json': '',
  };
  writeFiles(out, { ...mine, [failures[0].screenshot]: '' });
  await bench({ ...onFakes(), runs: 1, out });
  const moved = readdirSync(join(out, 'earlier'), { recursive: true }).map((name) =>
    name.replace(/^[^/]*./, ''),
  );
  expect(moved).toEqual(expect.arrayContaining(['report.html', 'ci-summary.md', failures[0].screenshot]));
  expect(moved.filter((name) => name in mine)).toEqual([]);
  await compared(out);
  expect(readdirSync(out, { recursive: true })).toEqual(expect.arrayContaining(Object.keys(mine)));
});

it.each(['bench', 'check', 'leak'])('a stored run of %s is known as one', async (command) => {
  const [out, sample] = [aFolderWith(), packagePath('test/formats/1', command)];
  cpSync(sample, out, { recursive: true });
  const { earlierRunMovedTo, release } = await createRunFolder(out, readdirSync(sample));
  await release();
  expect(readdirSync(earlierRunMovedTo)).toEqual(readdirSync(sample));
});
