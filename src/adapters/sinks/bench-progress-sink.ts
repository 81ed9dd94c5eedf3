import type { BenchEvent } from '../../core/bench/events.ts';
import { expectedSampleMs } from '../../core/bench/expected-duration.ts';
import { RunTally } from '../../core/bench/run-tally.ts';
import { workLeft } from '../../core/bench/work-left.ts';
import { valueIn } from '../../core/metrics/readings.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { amount } from '../reports/figures.ts';
import type { ProgressDisplay } from './progress-display.ts';

const LAUNCH_GUESS_MS = 10_000;

/** Shows how far a bench run has come, and about how long it still needs. */
export class BenchProgressSink implements MetricSink<BenchEvent> {
  readonly #display: ProgressDisplay;
  readonly #guessesMs: ReadonlyMap<string, number>;
  #run: RunTally | undefined;
  #launchMs = LAUNCH_GUESS_MS;
  #launchingSinceMs: number | undefined;

  constructor(display: ProgressDisplay, scenarios: readonly Scenario[], earlier: readonly BenchEvent[]) {
    this.#display = display;
    this.#guessesMs = new Map(scenarios.map((scenario) => [scenario.id, expectedSampleMs(scenario)]));
    this.#run = earlier.length > 0 ? new RunTally(earlier) : undefined;
  }

  async append(event: BenchEvent): Promise<void> {
    if (this.#run) this.#run.add(event);
    else this.#run = new RunTally([event]);
    if (this.#launchingSinceMs !== undefined) {
      this.#launchMs =
        event.atMs - this.#launchingSinceMs - (event.type === 'sample' ? (event.wallMs ?? 0) : 0);
    }
    this.#launchingSinceMs = event.type === 'launching' ? event.atMs : undefined;

    if (event.type === 'sample-failed') this.#display.say(`${event.scenario}, ${event.side}: ${event.cause}`);
    if (event.type === 'skipped') this.#display.say(`Skipping ${event.scenario}: ${event.reason}.`);
    const doing = describe(event, this.#run);
    if (doing === undefined) return;
    const { samplesDone, samplesLeft, ms } = workLeft(this.#run, this.#guessesMs, this.#launchMs);
    this.#display.show({
      done: samplesDone,
      total: samplesDone + samplesLeft,
      leftMs: ms + (event.type === 'launching' ? this.#launchMs : 0),
      doing,
      minor: event.type === 'playing' && event.purpose === 'warm-up',
    });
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
