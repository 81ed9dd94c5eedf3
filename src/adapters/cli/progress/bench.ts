import type { BenchEvent } from '../../../core/bench/events.ts';
import { RunTally } from '../../../core/bench/run-tally.ts';
import { Timetable } from '../../../core/bench/timetable.ts';
import { valueIn } from '../../../core/metrics/readings.ts';
import type { Scenario } from '../../../core/scenario/scenario.ts';
import { amount } from '../../reports/figures.ts';
import type { ProgressDisplay } from './display.ts';

/** A log gets a line for each sample or, in a pooled run, after a fifth of the time so far, within these bounds. */
const LINE_EVERY_MS = { min: 10_000, max: 60_000 };

/** Shows how far a bench run has come, and about how long it still needs. */
export function benchProgress(
  display: ProgressDisplay,
  scenarios: readonly Scenario[],
  earlier: readonly BenchEvent[] = [],
  isVerbose = false,
): (event: BenchEvent) => void {
  let run = earlier.length > 0 ? new RunTally(earlier) : undefined;
  let firstLineMs: number | undefined;
  let nextLineMs = -Infinity;

  function isDueALine(atMs: number): boolean {
    if (atMs < nextLineMs) return false;
    firstLineMs ??= atMs;
    nextLineMs = atMs + Math.min(Math.max((atMs - firstLineMs) / 5, LINE_EVERY_MS.min), LINE_EVERY_MS.max);
    return true;
  }

  return (event) => {
    if (run) run.add(event);
    else run = new RunTally([event]);
    const isBrief = run.plan.isPooled === true && !isVerbose;
    if (event.type === 'sample-failed') display.say(`${event.scenario}, ${event.side}: ${event.cause}`);
    if (event.type === 'skipped' && !isBrief) display.say(`Skipping ${event.scenario}: ${event.reason}.`);
    if (event.type === 'warning') display.say(event.message);
    const doing = describe(event, run);
    if (doing === undefined) return;
    const { samplesDone: done, samplesLeft, ms } = new Timetable(run, scenarios).left(event.atMs);
    const minor = isBrief ? !isDueALine(event.atMs) : event.type === 'playing' && event.purpose === 'warm-up';
    // Before the first sample, nothing is known of the app's speed.
    display.show({ done, total: done + samplesLeft, leftMs: done > 0 ? ms : undefined, doing, minor });
  };
}

function describe(event: BenchEvent, { plan }: RunTally): string | undefined {
  if (event.type === 'launching')
    return `launching ${event.sides.map((side) => plan[side]?.build.label).join(' and ')}`;
  if (event.type === 'playing') return `${event.scenario}: ${event.purpose}`;
  if (event.type !== 'sample' || event.wallMs === undefined) return undefined;
  const shownMs = valueIn(event.readings, 'timeToRenderComplete');
  const side = plan.baseline?.live ? `, ${event.side}` : '';
  return `${event.scenario}${side}${shownMs === undefined ? '' : `: shown in ${amount(shownMs, 'ms')}`}`;
}
