import { expect, it } from 'vitest';
import type { MetricId } from '../core/metrics/catalogue.ts';
import { valueIn } from '../core/metrics/readings.ts';
import { playScenario } from '../core/play/play-scenario.ts';
import type { HeapId } from '../core/ports/host-driver.ts';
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

  it('has instruments that agree with the reply, and gives a reason for each that it lacks', async () => {
    const { live } = trial();
    const { cpu, wire, errors, load, transcript } = live.host.instruments ?? {};
    const [short, long] = [await sampleOf(live, SHORT), await sampleOf(live, LONG)];
    // A background job of the host can fall into any one sample.
    const shortWire = [short, await sampleOf(live, SHORT)].map((each) => valueIn(each, 'wireBytes') ?? 0);
    const expected: [unknown, MetricId, (value: number) => boolean][] = [
      [
        cpu,
        'totalCpuMs',
        (ms) => ms > long.value('afterReplyCpuMs') && ms > long.value('mainThreadCpuMs') / 2,
      ],
      [
        cpu && heaps.includes('extensionHost'),
        'extHostCpuMs',
        (ms) => ms > 0 && ms < long.value('totalCpuMs'),
      ],
      [wire, 'wireBytes', (bytes) => bytes > 1_500 && bytes > Math.min(...shortWire)],
      [errors, 'consoleErrorCount', (count) => count === 0],
      [load, 'timeToReady', (ms) => ms > 0 && ms === short.value('timeToReady')],
      [transcript, 'replyMismatchPercent', (percent) => percent === 0],
      [true, 'modelRequestCount', (count) => count >= 1],
    ];
    for (const [instrument, id, holds] of expected) {
      if (instrument) expect(long.value(id), id).toSatisfy(holds);
      else expect(long[id], id).toEqual({ unavailable: expect.any(String) });
    }
  });

  it('finds next to nothing left in its heaps after a short reply', async () => {
    const { live } = trial();
    const { heapDeltaPostGC, extHostHeapDeltaPostGC } = await sampleOf(live, SHORT);
    expect(heapDeltaPostGC).toBeLessThan(2);
    if (heaps.includes('extensionHost')) expect(extHostHeapDeltaPostGC).toBeLessThan(2);
  });

  it('reads each of its heaps, and its nodes and listeners', async () => {
    const { live } = trial();
    const { memory } = live.host;
    expect(memory.heaps).toEqual(heaps);
    await memory.collectGarbage();
    for (const heap of heaps) expect(await memory.usedBytes(heap)).toBeGreaterThan(100_000);
    const { nodes, listeners } = await memory.countDom();
    expect(Math.min(nodes, listeners)).toBeGreaterThan(0);
    const census = await memory.takeCensus();
    expect(Object.keys(census.heaps)).toEqual(heaps);
    expect(census.detachedNodes).toBeGreaterThanOrEqual(0);
    expect(census.detachedNodes).toBeLessThan(census.nodes);
    expect(census.looseListeners).toBeGreaterThanOrEqual(0);
    expect(census.looseListeners).toBeLessThan(census.listeners);
  });

  it('writes a profile and a snapshot of each heap, a trace and a screenshot', async () => {
    const { rig, live } = trial();
    const { chat, meter, memory, screen } = live.host;
    await chat.reset();
    const profiling = await meter.profile();
    await playScenario(live, LONG);
    const { files, functions } = await profiling.finish(`${rig.folder}/deep/long`);
    // Workers and servers may add theirs.
    expect(files.filter((path) => !/-(worker|server)[^/]*\.cpuprofile$/.test(path))).toHaveLength(
      heaps.length + 1,
    );
    expect(functions.some(({ file, selfMs }) => file !== undefined && selfMs > 0)).toBe(true);
    const pathOf = (heap: HeapId) => `${rig.folder}/deep/${heap}.heapsnapshot`;
    const saved = snapshots.map(pathOf);
    for (const heap of snapshots) await memory.saveSnapshot(heap, pathOf(heap));
    expect(await screen.saveScreenshot(`${rig.folder}/shot.png`)).toBe(true);
    expect([...files, ...saved, `${rig.folder}/shot.png`].filter((path) => !rig.wasWritten(path))).toEqual(
      [],
    );
  });
}
