import { describe, expect, it } from 'vitest';
import { mainThreadTrace } from '../../src/adapters/page/cdp/main-thread-trace.ts';
import { CLOCK_MARK } from '../../src/adapters/page/in-page/protocol.ts';
import { METRICS } from '../../src/core/metrics/catalogue.ts';

const us = (ms) => (ms === undefined ? undefined : Math.round(1000 * ms));

/** Times in ms. As in a sample's trace, a short event has no thread time. */
const anEvent = (name, at, length = undefined, { clock = undefined, cpu = undefined } = {}) => ({
  name,
  ph: length === undefined ? 'I' : 'X',
  pid: 1,
  tid: 1,
  ts: us(at),
  dur: us(length),
  tts: us(clock),
  tdur: us(cpu),
});
const aClockMark = (at, clock) => anEvent(CLOCK_MARK, at, undefined, { clock });
const aPostedTask = (at, length, ...within) => [
  anEvent('RunPostTaskCallback', at, length, length > 1 ? { clock: 1000, cpu: length } : {}),
  anEvent('FunctionCall', at + 0.01, length - 0.02),
  ...within,
];

const metricsOf = (trace) =>
  Object.fromEntries(
    METRICS.filter(({ needs }) => `${needs}` === 'trace').map(({ id, read }) => [id, read({ trace })]),
  );

const ENDS = [aClockMark(100.2, 1000), aClockMark(200.1, 1040)];
const read = (events, { reads = [], windows = [[100, 200]] } = {}) =>
  metricsOf(
    mainThreadTrace(
      events.flat(),
      windows.map(([start, end]) => ({ start: us(start), end: us(end) })),
      reads.map(us),
    ),
  );

describe('main-thread CPU', () => {
  it('is the thread clock between the ends of each window, with or without events in between', () => {
    const second = [aClockMark(500.1, 1300), aClockMark(600.1, 1302), aClockMark(700, 1400)];
    const windows = [
      [100, 200],
      [500, 600],
    ];
    expect(read([aClockMark(50, 900), ENDS, second], { windows }).mainThreadCpuMs).toBe(42);
  });

  it("leaves out the probe's reads, and no task that the app posted", () => {
    const events = [ENDS, aPostedTask(120, 2), aPostedTask(150, 10)];
    expect(read(events, { reads: [120.1] }).mainThreadCpuMs).toBe(38);
  });

  it('is unavailable, never 0, where the trace has no thread times', () => {
    const readings = read([
      anEvent(CLOCK_MARK, 100.2),
      anEvent('Layout', 150, 8),
      anEvent(CLOCK_MARK, 200.1),
    ]);
    expect(readings).toMatchObject({
      mainThreadCpuMs: { unavailable: expect.any(String) },
      layoutDurationMs: 8,
    });
  });
});

describe('time in layout', () => {
  it.each([
    ['too short for the thread clock', anEvent('Layout', 150, 0.3), 0.3],
    ['whose thread time began early', anEvent('Layout', 150, 3, { clock: 1010, cpu: 3.4 }), 3],
    ['whose thread time ended early', anEvent('Layout', 150, 3, { clock: 1010, cpu: 2.6 }), 3],
    ['that waited for the processor', anEvent('Layout', 150, 30, { clock: 1010, cpu: 3 }), 3.5],
  ])('counts a layout %s', (_which, layout, expectedMs) => {
    expect(read([ENDS, layout]).layoutDurationMs).toBeCloseTo(expectedMs);
  });
});

describe('forced reflows', () => {
  const probeRead = aPostedTask(120, 0.1, anEvent('UpdateLayoutTree', 120.03, 0.02));

  it.each([119.75, 120.02, 120.25])(
    "are the app's in a task straight after a read, and not the read's own, which the page timed at %d",
    (readAt) => {
      const appTask = aPostedTask(120.11, 5, anEvent('Layout', 121, 1), anEvent('Layout', 123, 1));
      const inFrame = anEvent('Layout', 140, 1);
      expect(read([ENDS, probeRead, appTask, inFrame], { reads: [readAt] }).forcedReflowCount).toBe(2);
    },
  );

  it('are still told apart after a read that is not in the window', () => {
    expect(read([ENDS, probeRead], { reads: [90, 110, 120] }).forcedReflowCount).toBe(0);
    expect(read([ENDS, probeRead], { reads: [90, 110, 130] }).forcedReflowCount).toBe(1);
  });
});
