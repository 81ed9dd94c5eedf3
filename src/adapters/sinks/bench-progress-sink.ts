import type { BenchEvent } from '../../core/bench/events.ts';
import { RunTally } from '../../core/bench/run-tally.ts';
import { Timetable } from '../../core/bench/timetable.ts';
import { valueIn } from '../../core/metrics/readings.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { amount } from '../reports/figures.ts';
import type { ProgressDisplay } from './progress-display.ts';

/** A log gets a line for each sample or, in a pooled run, after a fifth of the time so far, within these bounds. */
const LINE_EVERY_MS = { least: 10_000, most: 60_000 };

/** Shows how far a bench run has come, and about how long it still needs. */
export class BenchProgressSink implements MetricSink<BenchEvent> {
  readonly #display: ProgressDisplay;
  readonly #scenarios: readonly Scenario[];
  readonly #isVerbose: boolean;
  #run: RunTally | undefined;
  #lines: { readonly firstAtMs: number; readonly nextAtMs: number } | undefined;

  constructor(
    display: ProgressDisplay,
    scenarios: readonly Scenario[],
    earlier: readonly BenchEvent[],
    isVerbose = false,
  ) {
    this.#display = display;
    this.#scenarios = scenarios;
    this.#isVerbose = isVerbose;
    this.#run = earlier.length > 0 ? new RunTally(earlier) : undefined;
  }

  async append(event: BenchEvent): Promise<void> {
    if (this.#run) this.#run.add(event);
    else this.#run = new RunTally([event]);
    const isBrief = this.#run.plan.isPooled === true && !this.#isVerbose;
    if (event.type === 'sample-failed') this.#display.say(`${event.scenario}, ${event.side}: ${event.cause}`);
    if (event.type === 'skipped' && !isBrief)
      this.#display.say(`Skipping ${event.scenario}: ${event.reason}.`);
    if (event.type === 'warning') this.#display.say(event.message);
    const doing = describe(event, this.#run);
    if (doing === undefined) return;
    const { samplesDone, samplesLeft, ms } = new Timetable(this.#run, this.#scenarios).left(event.atMs);
    this.#display.show({
      done: samplesDone,
      total: samplesDone + samplesLeft,
      // Before the first sample, nothing is known of the app's speed.
      leftMs: samplesDone > 0 ? ms : undefined,
      doing,
      minor: isBrief
        ? !this.#isDueALine(event.atMs)
        : event.type === 'playing' && event.purpose === 'warm-up',
    });
  }

  #isDueALine(atMs: number): boolean {
    const { firstAtMs = atMs, nextAtMs = atMs } = this.#lines ?? {};
    if (atMs < nextAtMs) return false;
    const gapMs = Math.min(Math.max((atMs - firstAtMs) / 5, LINE_EVERY_MS.least), LINE_EVERY_MS.most);
    this.#lines = { firstAtMs, nextAtMs: atMs + gapMs };
    return true;
  }

  async close(): Promise<void> {
    this.#display.close();
  }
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
