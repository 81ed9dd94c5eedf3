import type { LeakEvent, LeakMode } from '../../core/leak/events.ts';
import { LeakLog } from '../../core/leak/leak-log.ts';
import { measuresOf } from '../../core/leak/measures.ts';
import { isUndecided, MAX_CYCLES, MIN_CYCLES } from '../../core/leak/suspicions.ts';
import { BYTES_PER_MB } from '../../core/metrics/catalogue.ts';
import type { Census } from '../../core/ports/memory.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { sum } from '../../core/stats/descriptive.ts';
import { amount, figure } from '../reports/figures.ts';
import { NO_NEW_CHAT } from '../reports/leak-notes.ts';
import type { ProgressDisplay } from './progress-display.ts';

/** Shows how far a leak check has come. */
export class LeakProgressSink implements MetricSink<LeakEvent> {
  readonly #display: ProgressDisplay;
  #mode: LeakMode;
  #log: LeakLog | undefined;
  #done = 0;
  #stepMs = 0;
  #stepBeganMs = 0;
  #activity = '';

  constructor(display: ProgressDisplay, mode: LeakMode) {
    this.#display = display;
    this.#mode = mode;
  }

  async append(event: LeakEvent): Promise<void> {
    if (event.type === 'launched' && event.method) this.#mode = event.method.mode;
    const { unit } = this.#mode;
    if (this.#log) this.#log.add(event);
    else this.#log = new LeakLog([event]);
    if (event.type === 'leak-started') this.#display.say(`Launching ${event.plan.build.product}.`);
    if (event.type === 'launched' && event.resetReloads) this.#display.say(NO_NEW_CHAT);
    if (event.type === 'skipped') this.#display.say(`Skipping ${event.scenario}: ${event.reason}.`);
    if (event.type === 'doing') {
      this.#stepBeganMs = event.atMs;
      this.#display.say(`${event.activity.replace(/^./, (first) => first.toUpperCase())}.`);
    }
    if (event.type === 'playing' && this.#activity) this.#show(`${this.#activity}${event.scenario}`, true);
    if (event.type !== 'census') return;
    if (event.phase === 'confirming' || event.phase === 'repeated') this.#activity = 'confirming: ';
    if (event.phase !== 'measured') return;
    this.#activity = `${unit} ${event.step + 1}: `;
    this.#done = event.step;
    this.#stepMs = event.atMs - this.#stepBeganMs;
    this.#stepBeganMs = event.atMs;
    this.#show(`${event.step === 0 ? 'start' : `${unit} ${event.step}`}: ${describe(event.census)}`, false);
  }

  async close(): Promise<void> {
    this.#display.close();
  }

  #show(doing: string, minor: boolean): void {
    const goesOn = this.#done >= MIN_CYCLES && this.#log !== undefined && isUndecided(this.#log);
    const total = Math.max(this.#done, this.#mode.count ?? (goesOn ? MAX_CYCLES : MIN_CYCLES));
    this.#display.show({
      done: this.#done,
      total,
      leftMs: (total - this.#done) * this.#stepMs,
      doing,
      minor,
    });
  }
}

function describe(census: Census): string {
  const heaps = measuresOf([census])
    .filter(({ rule }) => rule === 'heap')
    .map(({ label, read }) => `${label} ${amount(read(census), 'MB')}`);
  const outside = sum((census.processes ?? []).map(({ outsideBytes = 0 }) => outsideBytes)) / BYTES_PER_MB;
  return [
    ...heaps,
    ...(outside > 0 ? [`other memory ${amount(outside, 'MB')}`] : []),
    `${figure(census.nodes)} nodes`,
    `${figure(census.listeners)} listeners`,
  ].join(', ');
}
