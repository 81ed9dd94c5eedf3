import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { compareSnapshots } from '../../src/adapters/heap/compare-snapshots.ts';
import { readSnapshot } from '../../src/adapters/heap/read-snapshot.ts';

// Each holder gets entries of a class of its own, with 100 KB in each.
const PROGRAM = `
const { EventEmitter } = require('node:events');
const { Session } = require('node:inspector');
const { writeHeapSnapshot } = require('node:v8');
const payload = () => Array.from({ length: 12_800 }, (_, at) => at + 0.5);
class Cached { data = payload(); }
class Linked { data = payload(); next = undefined; }
class Copied { data = payload(); }
class Evicted { data = payload(); }
class Replaced { data = payload(); }
class Attached { data = payload(); }
class Key {}
const app = { cache: new Map(), head: new Linked(), copies: [], recent: [], current: undefined, keys: [], extras: new WeakMap(), bus: new EventEmitter().setMaxListeners(0) };
globalThis.deep = { inside: { app } };
let tail = app.head;
function work(step) {
  globalThis.newest = new Cached();
  app.cache.set('é "quoted" ' + step, globalThis.newest);
  tail = tail.next = new Linked();
  app.copies = [...app.copies, new Copied()];
  app.recent = [...app.recent.slice(-2), new Evicted()];
  app.current = new Replaced();
  app.keys.push(new Key());
  app.extras.set(app.keys.at(-1), new Attached());
  app.bus.on('change', function onChange() { return step; });
  setInterval(function tick() { return step; }, 1e6).unref();
}
new Session().connect();
for (let step = 0; step < 5; step += 1) work(step);
writeHeapSnapshot('before');
for (let step = 5; step < 9; step += 1) work(step);
writeHeapSnapshot('after');
`;

const folder = mkdtempSync(join(tmpdir(), 't-'));
const path = (name) => join(folder, name);
let growth = [];
const holding = (name) => growth.filter(({ classes }) => classes.some((each) => each.name === name));
const slotsOf = ({ path }) => path.map(({ slot }) => slot);

beforeAll(async () => {
  writeFileSync(path('program.cjs'), PROGRAM);
  execFileSync(process.execPath, ['program.cjs'], { cwd: folder });
  growth = (await compareSnapshots(path('before'), path('after'))).filter(({ owner }) => owner === 'app');
});
afterAll(() => rmSync(folder, { recursive: true }));

describe('two snapshots of a real heap', () => {
  it.each([
    ['the Map that grows, not the shorter path to its newest entry', 'Cached', 'cache'],
    ['an array that is replaced by a longer copy', 'Copied', 'copies'],
    ["the holder of a WeakMap's keys, not the WeakMap", 'Attached', 'keys'],
    ['a linked list', 'Linked', 'next'],
  ])('blame %s', (_, entry, slot) => {
    expect(holding(entry)).toMatchObject([{ count: 4 }]);
    const [blamed] = holding(entry);
    expect(slotsOf(blamed)).toContain(slot);
    expect(blamed.bytes / (4 * 102_400)).toBeCloseTo(1, 1);
  });

  it('come to nothing for a bounded cache and for state that is replaced', () => {
    expect([...holding('Evicted'), ...holding('Replaced')]).toEqual([]);
  });

  it.each([
    ['subscribers', 'onChange'],
    ['timer', 'tick'],
  ])('know %s by the callback %s', (kind, name) => {
    expect(growth.filter(({ callback }) => callback?.name === name)).toMatchObject([{ kind, count: 4 }]);
  });
});

describe('a snapshot file', () => {
  it('is read as JSON.parse reads it', async () => {
    const { nodes, edges, locations, strings } = await readSnapshot(path('after'));
    const parsed = JSON.parse(readFileSync(path('after'), 'utf8'));
    expect([nodes, edges, locations].map(String)).toEqual(
      [parsed.nodes, parsed.edges, parsed.locations].map(String),
    );
    expect(parsed.strings.filter((text, index) => text !== strings.at(index))).toEqual([]);
  });

  it.each([0, 0.00001, 0.1, 0.5, 0.99, 0.999999])(
    'is a clear error when cut off at %d of its length',
    async (share) => {
      const whole = readFileSync(path('after'));
      writeFileSync(path('cut'), whole.subarray(0, share * whole.length));
      await expect(compareSnapshots(path('before'), path('cut'))).rejects.toMatchObject({
        code: 'host',
        message: expect.stringMatching(/cut cannot be read: it is cut short/),
      });
    },
  );
});
