import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { HOST } from '../../src/adapters/config/options.ts';
import { driverOf, testBuild } from '../../src/adapters/library/builds.ts';
import { openProject, portsOf } from '../../src/adapters/library/project.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { measuresOf } from '../../src/core/leak/measures.ts';
import { LiveChat } from '../../src/core/play/live-chat.ts';
import { playScenario } from '../../src/core/play/play-scenario.ts';
import { aFolderWith } from '../support/machine.ts';
import { aScenario } from '../support/scenarios.ts';

const REPLIES = 3;

/** What each measure gains a reply, in a chat with a server and these habits. */
async function gainsWith(habits) {
  const project = await openProject('the test', HOST, {
    config: packagePath('fixtures/leaky-chat/server.config.jsonc'),
  });
  const driver = await driverOf(await testBuild(project));
  const scenario = aScenario();
  await driver.identify();
  const live = await LiveChat.launch({
    driver,
    ...portsOf(project.options),
    scenarios: [scenario],
    settings: { habits },
  });
  onTestFinished(() => live.close());
  const { memory } = live;
  const play = async (replies) => {
    for (let reply = 0; reply < replies; reply += 1) await playScenario(live, scenario);
    await live.reset();
  };
  await play(1);
  await memory.takeCensus();
  const before = await memory.takeCensus();
  await play(REPLIES);
  const after = await memory.takeCensus();
  const gains = measuresOf([before, after]).map(({ id, read }) => [
    id,
    (read(after) - read(before)) / REPLIES,
  ]);
  return { gains: Object.fromEntries(gains), census: after, live, play };
}

it('a census sees workers, the server, blobs, canvases and storage, and snapshots name their holders', async () => {
  const { gains, census, live, play } = await gainsWith(
    'worker,worker-per-reply,server,server-process,blob,canvas,storage',
  );
  expect(gains).toMatchObject({
    rendererHeapMB: expect.closeTo(0, 0),
    workerHeapMB: expect.closeTo(4, -0.3),
    workerCount: 1,
    serverHeapMB: expect.closeTo(4, 0),
    serverCount: 1,
    localStorageMB: expect.closeTo(0.25, 2),
  });
  // Each is 30 MB.
  expect(Math.min(gains.browserMemoryMB, gains.pageMemoryMB)).toBeGreaterThan(20);
  expect(census.unwatched).toEqual([]);

  const large = census.processes.filter(({ heapBytes }) => heapBytes > 12 * 2 ** 20);
  expect(large.map(({ label }) => label)).toEqual(['the worker indexer.js', 'the server (node)']);
  const watch = await live.memory.watchGrowth(
    large.map(({ id }) => id),
    join(aFolderWith(), 'snapshots'),
  );
  await play(2);
  const { growth } = await watch.finish();
  expect(
    growth
      .filter(({ bytes }) => bytes > 2 ** 22)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(['Array in indexedTexts', 'Array in sessions']);
  expect(growth.find(({ name }) => name === 'Array in sessions').source).toMatch(/^server\.mjs:\d+$/);
});

it("a census leaves out the responses that an inspector would keep, and counts blobs past the browser's first limit", async () => {
  const { gains, live } = await gainsWith('download');
  // Each is 10 MB.
  expect(gains.pageMemoryMB).toBeLessThan(5);

  const { page, memory } = live.host;
  const beforeBytes = await memory.residentBytes();
  await page.evaluate(async () => {
    const part = new Uint8Array(100 * 2 ** 20).fill(1);
    for (let count = 0; count < 7; count += 1) {
      const blob = new Blob([part]);
      URL.createObjectURL(blob);
      await blob.slice(0, 1).arrayBuffer();
    }
  });
  expect(((await memory.residentBytes()) - beforeBytes) / 2 ** 20).toBeGreaterThan(650);
});
