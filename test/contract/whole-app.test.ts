import { describe, expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { takeSample } from '../../src/core/metrics/take-sample.ts';
import { LiveChat } from '../../src/core/play/live-chat.ts';
import { playScenario } from '../../src/core/play/play-scenario.ts';
import { realRig } from '../support/host-rigs.ts';
import { aFolderWith } from '../support/machine.ts';
import { plantedBuild } from '../support/planted.ts';
import { aScenario, aTextTurn } from '../support/scenarios.ts';

const CHUNKS = 40;
const REPLY = aScenario('reply', [
  aTextTurn(
    Array.from({ length: CHUNKS }, (_, line) => `Crate c${line} holds ${line * 37} lemons from the south.\n`),
    15,
  ),
]);
const TYPING = { ...REPLY, id: 'typing', actions: [{ kind: 'type', text: 'née', afterLetters: 300 }] };
const surface = {
  kind: 'page',
  input: '#prompt',
  response: '.assistant',
  busy: 'main[aria-busy=true]',
  newChat: '#new',
};

async function launch(folder, command = 'node server.js') {
  const rig = realRig(folder, { surface, server: { command } });
  const live = await LiveChat.launch({ ...rig, scenarios: [REPLY, TYPING] });
  onTestFinished(() => live.close().finally(rig.dispose));
  return live;
}

const planted = (variant) => launch(plantedBuild(variant, aFolderWith()));

// The bounds on CPU time leave room for a machine on which a busy loop gets a third of a core.
describe('the planted page, behind its server', () => {
  it('shows none of the defects when it is clean', async () => {
    const live = await planted('clean');
    // The reply must not end before the typing does.
    live.mock.session.limit(TYPING.id, CHUNKS - 1);
    const sample = takeSample(live, TYPING);
    await expect.poll(() => live.host.page.inputValue('#prompt'), { timeout: 30_000 }).toBe('née');
    live.mock.session.limit(TYPING.id, Number.POSITIVE_INFINITY);
    const { readings } = await sample;
    expect(readings).toMatchObject({
      replyMismatchPercent: 0,
      modelRequestCount: 1,
      pageErrorCount: 0,
      consoleErrorCount: 0,
      workerCpuMs: 0,
      keystrokeLatencyP95Ms: expect.any(Number),
      extHostCpuMs: { unavailable: expect.any(String) },
    });
    const warm = (await takeSample(live, REPLY)).readings;
    expect(warm.serverCpuMs).toBeLessThan(120);
    expect(warm.afterReplyCpuMs).toBeLessThan(200);
    expect(warm.idleCpuPercent).toBeLessThan(15);
    expect(warm.wireBytes).toBeGreaterThan(CHUNKS * 40);
    expect(warm.wireBytes).toBeLessThan(20_000);
    expect(warm.timeToReady).toBeLessThan(3_000);
  });

  it('shows work in a worker and in the server, errors, a second request and lost text', async () => {
    const live = await planted('worker-cpu+server-cpu+uncaught-errors+console-errors+sent-twice+lost-middle');
    const { readings, evidence } = await takeSample(live, REPLY);
    expect(readings).toMatchObject({
      modelRequestCount: 2,
      pageErrorCount: CHUNKS,
      consoleErrorCount: CHUNKS,
    });
    expect(readings.replyMismatchPercent).toBeGreaterThan(55);
    expect(readings.workerCpuMs).toBeGreaterThan(10 * CHUNKS);
    expect(readings.serverCpuMs).toBeGreaterThan(5 * CHUNKS);
    expect(readings.totalCpuMs).toBeGreaterThan(readings.workerCpuMs + readings.serverCpuMs);
    expect(evidence).toMatchObject({
      workerCpuMs: expect.stringContaining('the worker worker.js'),
      serverCpuMs: expect.stringContaining('the server (node)'),
      pageErrorCount: expect.stringContaining('TypeError: Could not highlight chunk'),
    });

    const profiling = await live.instruments.profile({});
    await playScenario(live, REPLY);
    const { functions } = await profiling.finish();
    const heaviestFile = (thread) =>
      functions
        .filter((each) => each.thread === thread && each.file && !each.package)
        .sort((one, other) => other.selfMs - one.selfMs)[0].file;
    // The busy loop may have been inlined into its caller.
    expect(heaviestFile('worker')).toMatch(/^(variant|worker)\.js$/);
    expect(heaviestFile('server')).toMatch(/^(variant|server)\.js$/);
  });

  it('shows a slow load, late work, a locked input, a heavy wire and repeated text', async () => {
    const live = await planted('slow-load+late-work+input-locked+server-resends+shown-twice');
    const { readings } = await takeSample(live, TYPING);
    expect(readings.timeToReady).toBeGreaterThan(3_000);
    expect(readings.afterReplyCpuMs).toBeGreaterThan(450);
    expect(readings.idleCpuPercent).toBeLessThan(15);
    expect(readings.keystrokeLatencyP95Ms).toEqual({ unavailable: expect.stringContaining('locked') });
    expect(readings.wireBytes).toBeGreaterThan(30_000);
    expect(readings.replyMismatchPercent).toBeGreaterThan(80);
  });

  it('shows a page that never rests, and lost spaces', async () => {
    const { readings } = await takeSample(await planted('idle-burn+no-spaces'), REPLY);
    expect(readings.idleCpuPercent).toBeGreaterThan(20);
    expect(readings.replyMismatchPercent).toBeGreaterThan(90);
  });
});

it('sees a chat with a virtualised list, a late busy sign, a WebSocket and a server that starts programs', async () => {
  const live = await launch(packagePath('fixtures/unusual-chat'));
  const { readings, evidence } = await takeSample(live, REPLY);
  expect(await live.host.page.locator('.assistant > *').count()).toBeLessThan(CHUNKS / 2);
  expect(readings.replyMismatchPercent).toBe(0);
  expect(readings.timeToComplete).toBeGreaterThan(readings.timeToRenderComplete + 400);
  expect(evidence.wireBytes).toContain('a WebSocket');
  expect(readings.wireBytes).toBeGreaterThan(CHUNKS * 40);
  expect(readings.serverCpuMs).toBeGreaterThan(250);

  await live.host.page.evaluate('window.dropsRows = true');
  expect((await takeSample(live, REPLY)).readings.replyMismatchPercent).toBeGreaterThan(2);
});
