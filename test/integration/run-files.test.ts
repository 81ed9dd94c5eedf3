import { execFile } from 'node:child_process';
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { JsonLinesSink, readJsonLines } from '../../src/adapters/run-files/json-lines.ts';
import { claimRunFolder, createRunFolder } from '../../src/adapters/run-files/run-folder.ts';
import { writeWhole } from '../../src/adapters/system/write-file.ts';
import { fillDiskAt, ON_LINUX } from '../support/faults.ts';
import { aFolderWith, compiled, readJson } from '../support/machine.ts';

describe('a file that is replaced', () => {
  it.runIf(ON_LINUX)('stays as it was when only a part of the new one fits on the disk', async () => {
    const folder = aFolderWith({ 'base.json': 'earlier' });
    fillDiskAt(1000);
    await expect(writeWhole(join(folder, 'base.json'), 'x'.repeat(2000))).rejects.toMatchObject({
      code: 'output',
    });
    expect([readdirSync(folder), readFileSync(join(folder, 'base.json'), 'utf8')]).toEqual([
      ['base.json'],
      'earlier',
    ]);
  });

  it('keeps its permissions, and a link to it stays a link', async () => {
    const folder = aFolderWith({ file: 'earlier' });
    const [file, link] = [join(folder, 'file'), join(folder, 'link')];
    chmodSync(file, 0o600);
    symlinkSync(file, link);
    await writeWhole(link, 'later');
    expect([
      readFileSync(file, 'utf8'),
      statSync(file).mode & 0o777,
      lstatSync(link).isSymbolicLink(),
    ]).toEqual(['later', 0o600, true]);
  });
});

it.runIf(ON_LINUX)(
  'a log with a torn line takes no more, even once there is room, and can be read',
  async () => {
    const folder = aFolderWith();
    const sink = new JsonLinesSink(join(folder, 'events.jsonl'));
    await sink.append({ index: 0 });
    const makeRoom = fillDiskAt(100);
    await expect(sink.append({ padding: 'x'.repeat(200) })).rejects.toMatchObject({ code: 'output' });
    makeRoom();
    await expect(sink.append({ index: 2 })).rejects.toMatchObject({ code: 'output' });
    await sink.close();
    expect(
      await readJsonLines(join(folder, 'events.jsonl'), (line) => line, { hint: '', mayBeCutShort: true }),
    ).toEqual([{ index: 0 }]);
  },
);

describe('runs at once', () => {
  it('get default folders of their own, even in the same millisecond', async () => {
    const before = process.cwd();
    process.chdir(aFolderWith());
    vi.setSystemTime(0);
    onTestFinished(() => {
      vi.useRealTimers();
      process.chdir(before);
    });
    for (const _ of [1, 2]) await (await createRunFolder(undefined)).release();
    expect(readdirSync('.chatrig')).toEqual([
      '.gitignore',
      '1970-01-01T00-00-00-000',
      '1970-01-01T00-00-00-001',
    ]);
  });

  it('cannot share a folder until the first lets it go', async () => {
    const path = aFolderWith();
    const first = await claimRunFolder(path);
    await expect(claimRunFolder(path)).rejects.toThrow('Another run of chatrig');
    await first.release();
    await (await claimRunFolder(path)).release();
    expect(readdirSync(path)).toEqual([]);
  });

  it('leave the signals of a program that uses the library alone', async () => {
    const script = `await import(${compiled('system/lock.js')}); console.log(process.listenerCount('SIGINT'));`;
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script]);
    expect(stdout.trim()).toBe('0');
  });

  it("all keep their scenarios in one saved baseline, past a dead run's lock", async () => {
    const folder = aFolderWith();
    mkdirSync(join(folder, 'base.json.lock'));
    utimesSync(join(folder, 'base.json.lock'), 0, 0);
    const saveMany = (name) => {
      const script = `
        import { saveBaseline } from ${compiled('run-files/save-baseline.js')};
        const side = (id) => ({ formatVersion: 1, build: { label: 'a' }, scenarios: { [id]: {} } });
        await Promise.all(Array.from({ length: 5 }, (_, index) => saveBaseline('base.json', side('${name}' + index))));`;
      return promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], { cwd: folder });
    };
    await Promise.all(['a', 'b', 'c'].map(saveMany));
    expect(Object.keys(readJson(join(folder, 'base.json')).scenarios)).toHaveLength(15);
    expect(readdirSync(folder)).toEqual(['base.json']);
  });
});
