import type { LeakEvent } from '../../../core/leak/events.ts';
import { LeakLog } from '../../../core/leak/leak-log.ts';
import { measuresOf } from '../../../core/leak/measures.ts';
import { isUndecided, MAX_CYCLES, MIN_CYCLES } from '../../../core/leak/suspicions.ts';
import { BYTES_PER_MB } from '../../../core/metrics/catalogue.ts';
import type { Census } from '../../../core/ports/memory.ts';
import { sum } from '../../../core/stats/descriptive.ts';
import { amount, figure } from '../../reports/figures.ts';
import { NO_NEW_CHAT } from '../../reports/leak-notes.ts';
import type { ProgressDisplay } from './display.ts';

/** Shows how far a leak check has come. */
export function leakProgress(display: ProgressDisplay): (event: LeakEvent) => void {
  let log: LeakLog;
  let [done, stepMs, stepBeganMs, activity] = [0, 0, 0, ''];

  function show(doing: string, minor: boolean): void {
    const goesOn = done >= MIN_CYCLES && isUndecided(log);
    const total = Math.max(done, log.plan.mode.count ?? (goesOn ? MAX_CYCLES : MIN_CYCLES));
    display.show({ done, total, leftMs: (total - done) * stepMs, doing, minor });
  }

  return (event) => {
    if (event.type === 'leak-started') log = new LeakLog([event]);
    else log.add(event);
    if (event.type === 'leak-started') display.say(`Launching ${event.plan.build.product}.`);
    if (event.type === 'warning') display.say(event.message);
    if (event.type === 'launched' && event.resetReloads) display.say(NO_NEW_CHAT);
    if (event.type === 'skipped') display.say(`Skipping ${event.scenario}: ${event.reason}.`);
    if (event.type === 'doing') {
      stepBeganMs = event.atMs;
      display.say(`${event.activity.replace(/^./, (first) => first.toUpperCase())}.`);
    }
    if (event.type === 'playing' && activity) show(`${activity}${event.scenario}`, true);
    if (event.type !== 'census') return;
    if (event.phase === 'confirming' || event.phase === 'repeated') activity = 'confirming: ';
    if (event.phase !== 'measured') return;
    const { unit } = log.plan.mode;
    activity = `${unit} ${event.step + 1}: `;
    done = event.step;
    stepMs = event.atMs - stepBeganMs;
    stepBeganMs = event.atMs;
    show(`${done === 0 ? 'start' : `${unit} ${done}`}: ${describe(event.census)}`, false);
  };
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
