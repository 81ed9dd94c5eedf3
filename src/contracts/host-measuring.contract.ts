import { expect, it } from 'vitest';
import type { MetricId } from '../core/metrics/catalogue.ts';
import { takeCounts } from '../core/metrics/take-sample.ts';
import { recordPlay } from '../core/observe/record-play.ts';
import { playScenario } from '../core/play/play-scenario.ts';
import type { Profile } from '../core/ports/instruments.ts';
import type { HeapId } from '../core/ports/memory.ts';
import { DELAY_MS, type HostTraits, type HostTrial, LATE, LONG, SHORT, sampleOf } from './host-trial.ts';

/** The part of the host contract that is about readings, heaps and diagnostic files. */
export function hostMeasuringContract(trial: () => HostTrial, traits: HostTraits): void {
  const { isVsCode = false, heaps = ['renderer'], snapshots = heaps } = traits;

  it('reads a late first chunk as later times, and not as lag', async () => {
    const { live } = trial();
    const [prompt, late] = [await sampleOf(live, SHORT), await sampleOf(live, LATE)];
    // VS Code marks its first token at any progress, which can come before the model is asked.
    const marks: MetricId[] = isVsCode ? ['agentInvokeTime'] : [];
    for (const metric of ['timeToFirstText', 'timeToComplete', 'timeToRenderComplete', ...marks] as const) {
      expect(late[metric], metric).toBeGreaterThan(DELAY_MS);
      expect(prompt[metric], metric).toBeLessThan(late.value(metric));
    }
    expect(late.textLagP50Ms).toBeLessThan(late.value('timeToFirstText') - DELAY_MS / 2);
  });

  it('reads a longer reply as more rendering', async () => {
    const { live } = trial();
    const [short, long] = [await sampleOf(live, SHORT), await sampleOf(live, LONG)];
    const work: MetricId[] = ['mainThreadCpuMs', 'layoutDurationMs', 'layoutCount', 'recalcStyleCount'];
    for (const metric of [...work, 'frameCount', 'paintCount', 'compositeLayers'] as const) {
      expect(short[metric], metric).toBeGreaterThan(0);
      expect(long[metric], metric).toBeGreaterThan(short.value(metric));
    }
  });

  it('gives a reason, never a number, for what it cannot measure', async () => {
    const { live } = trial();
    const readings = await sampleOf(live, SHORT);
    const reason = { unavailable: expect.any(String) };
    for (const metric of ['timeToFirstToken', 'timeToUIUpdated', 'instructionCollectionTime'] as const) {
      expect(readings[metric], metric).toEqual(isVsCode ? expect.any(Number) : reason);
    }
    expect(readings.extHostHeapUsedBefore).toEqual(
      heaps.includes('extensionHost') ? expect.any(Number) : reason,
    );
    expect(readings.scrollDriftPx).toEqual(reason);
  });

  it('has instruments that agree with the reply', async () => {
    const { live } = trial();
    const [short, long] = [await sampleOf(live, SHORT), await sampleOf(live, LONG)];
    // A background job of the host can fall into any one sample.
    const shortWire = [short, await sampleOf(live, SHORT)].map((each) => each.value('wireBytes'));
    expect(long.wireBytes).toBeGreaterThan(Math.max(1_500, Math.min(...shortWire)));
    expect(long.totalCpuMs).toBeGreaterThan(
      Math.max(long.value('afterReplyCpuMs'), long.value('mainThreadCpuMs') / 2),
    );
    if (heaps.includes('extensionHost'))
      expect(long.extHostCpuMs).toSatisfy((ms) => ms > 0 && ms < long.value('totalCpuMs'));
    expect(long).toMatchObject({
      consoleErrorCount: 0,
      replyMismatchPercent: 0,
      timeToReady: short.timeToReady,
    });
    expect(Math.min(long.value('timeToReady'), long.value('modelRequestCount'))).toBeGreaterThan(0);
  });

  it('finds next to nothing left in its heaps after a short reply', async () => {
    const { live } = trial();
    const { heapDeltaPostGC, extHostHeapDeltaPostGC } = await sampleOf(live, SHORT);
    expect(heapDeltaPostGC).toBeLessThan(2);
    if (heaps.includes('extensionHost')) expect(extHostHeapDeltaPostGC).toBeLessThan(2);
  });

  it('reads each of its heaps, and its nodes and listeners', async () => {
    const { live } = trial();
    const { memory } = live;
    expect(memory.heaps).toEqual(heaps);
    await memory.collectGarbage();
    for (const heap of heaps) expect(await memory.usedBytes(heap)).toBeGreaterThan(100_000);
    const census = await memory.takeCensus();
    expect(Object.keys(census.heaps)).toEqual(heaps);
    expect(census.detachedNodes).toBeGreaterThanOrEqual(0);
    expect(census.detachedNodes).toBeLessThan(census.nodes);
    expect(census.looseListeners).toBeGreaterThanOrEqual(0);
    expect(census.looseListeners).toBeLessThan(census.listeners);
  });

  it('counts more calls and DOM changes in a longer reply, and names what it called', async ({ skip }) => {
    const { live } = trial();
    if (!live.instruments.counts) skip('it has no instrument for counts');
    const [short, long] = [await takeCounts(live, SHORT), await takeCounts(live, LONG)];
    for (const metric of ['scriptCallCount', 'domChangeCount'] as const)
      expect(long.readings[metric], metric).toBeGreaterThan(Number(short.readings[metric]));
    expect(long.calls.every(({ name, file }) => name && file)).toBe(true);
  });

  it('writes a profile and a snapshot of each heap, a trace and a screenshot', async () => {
    const { rig, live } = trial();
    await live.reset();
    const play = () => playScenario(live, LONG).then(() => ({ spans: [], replyLength: 0 }));
    const recorded = await recordPlay(
      { profile: live.instruments.profile },
      { pathPrefix: `${rig.folder}/deep/long`, play },
    );
    const { files, functions } = recorded.profile as Profile;
    // Workers and servers may add theirs.
    expect(files.filter((path) => !/-(worker|server)[^/]*\.cpuprofile$/.test(path))).toHaveLength(
      heaps.length + 1,
    );
    expect(functions.some(({ file, selfMs }) => file !== undefined && selfMs > 0)).toBe(true);
    const pathOf = (heap: HeapId) => `${rig.folder}/deep/${heap}.heapsnapshot`;
    const saved = snapshots.map(pathOf);
    for (const heap of snapshots) await live.memory.saveSnapshot(heap, pathOf(heap));
    expect(await live.host.saveScreenshot?.(`${rig.folder}/shot.png`)).toBe(true);
    expect([...files, ...saved, `${rig.folder}/shot.png`].filter((path) => !rig.wasWritten(path))).toEqual(
      [],
    );
  });
}
