import type { BenchEvent } from '../../../core/bench/events.ts';
import { RunTally } from '../../../core/bench/run-tally.ts';
import { valueIn } from '../../../core/metrics/readings.ts';
import { amount } from '../../reports/figures.ts';
import type { ProgressDisplay } from './display.ts';

/** A log gets a line for each sample or, in a pooled run, after a fifth of the time so far, within these bounds. */
const LINE_EVERY_MS = { min: 10_000, max: 60_000 };

/** Shows how far a bench run has come in its round, and counts its budget down. */
export function benchProgress(
  display: ProgressDisplay,
  earlier: readonly BenchEvent[] = [],
  isVerbose = false,
): (event: BenchEvent) => void {
  let run = earlier.length > 0 ? new RunTally(earlier) : undefined;
  let firstLineMs: number | undefined;
  let nextLineMs = -Infinity;
  let [done, total, wallMs] = [0, 0, 0];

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
    if (event.type === 'round') total = done + event.samples;
    if (event.type === 'sample' && event.wallMs !== undefined)
      [done, wallMs] = [done + 1, wallMs + event.wallMs];
    const doing = describe(event, run);
    if (doing === undefined) return;
    const minor = isBrief ? !isDueALine(event.atMs) : event.type === 'playing' && event.purpose === 'warm-up';
    const { budget } = run;
    const leftMs = budget
      ? budget.startMs + budget.totalMs - event.atMs
      : done > 0
        ? ((total - done) * wallMs) / done
        : undefined;
    display.show({
      done,
      total: Math.max(done, total),
      leftMs,
      isAtMost: budget !== undefined,
      doing,
      minor,
    });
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
