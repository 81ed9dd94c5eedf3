import { BYTES_PER_MB, type MetricId } from '../metrics/catalogue.ts';
import { type Readings, unavailable } from '../metrics/readings.ts';
import type { LiveHost } from '../play/live-host.ts';
import { playLeadIn, playMeasured } from '../play/play-scenario.ts';
import type { HeapId, Memory } from '../ports/host-driver.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Sample } from './events.ts';
import { followPrompt, replyReadings } from './reply-readings.ts';
import { timelineOf } from './timeline.ts';

/** For each heap: before, after, their difference, and the difference after a collection. */
const HEAP_METRICS = {
  renderer: ['heapUsedBefore', 'heapUsedAfter', 'heapDelta', 'heapDeltaPostGC'],
  extensionHost: [
    'extHostHeapUsedBefore',
    'extHostHeapUsedAfter',
    'extHostHeapDelta',
    'extHostHeapDeltaPostGC',
  ],
} as const satisfies { [Heap in HeapId]?: readonly MetricId[] };

type HeapsMb = ReadonlyMap<HeapId, number>;

/** Plays a scenario once into a new conversation and reads every metric. Rejects if the play does not count. */
export async function takeSample(
  live: LiveHost,
  scenario: Scenario,
): Promise<Pick<Sample, 'readings' | 'timeline'>> {
  const { chat, meter, memory } = live.host;
  await chat.reset();
  await playLeadIn(live, scenario);
  await memory.collectGarbage();
  const before = await readHeaps(memory);

  const recording = await meter.record({ keystrokes: scenario.interaction === 'type' });
  const played = await playMeasured(live, scenario).catch(async (error: unknown) => {
    // The play's failure is the cause worth reporting, even if the host is also past ending its trace.
    await recording.finish([]).catch(() => undefined);
    throw error;
  });
  const after = await readHeaps(memory);
  const traced = await recording.finish(played.map(({ reply }) => reply.span));

  await memory.collectGarbage();
  const collected = await readHeaps(memory);
  const replies = played.map(followPrompt);
  return {
    readings: { ...replyReadings(replies), ...traced, ...heapReadings(before, after, collected) },
    timeline: timelineOf(replies),
  };
}

async function readHeaps(memory: Memory): Promise<HeapsMb> {
  const read = async (heap: HeapId): Promise<[HeapId, number]> => [
    heap,
    (await memory.usedBytes(heap)) / BYTES_PER_MB,
  ];
  return new Map(await Promise.all(memory.heaps.map(read)));
}

function heapReadings(...moments: [HeapsMb, HeapsMb, HeapsMb]): Readings {
  const readings: Readings = {};
  for (const heap of ['renderer', 'extensionHost'] as const) {
    const ids = HEAP_METRICS[heap];
    // A chat in a webview with its own heap is rendered there.
    const source = heap === 'renderer' && moments[0].has('webview') ? 'webview' : heap;
    const [before, after, collected] = moments.map((heaps) => heaps.get(source));
    Object.assign(
      readings,
      before === undefined || after === undefined || collected === undefined
        ? unavailable('this host has no extension host', ...ids)
        : { [ids[0]]: before, [ids[1]]: after, [ids[2]]: after - before, [ids[3]]: collected - before },
    );
  }
  return readings;
}
