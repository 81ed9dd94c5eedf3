import { withTools } from '../play/tool-choice.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { sum } from '../stats/descriptive.ts';
import { blameTargets, expectedBlameMs } from './blame/blame-targets.ts';
import type { RunTally } from './run-tally.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { type ScoutingTrip, scoutingTrips } from './scouting-trips.ts';
import { hasRegression } from './verdict/suspects.ts';
import { expectedSteps, type WorkLeft, workLeft } from './work-left.ts';

/** As shares of the budget. */
const SHARES = {
  /** Nothing is decided in one launch, so the first must leave time for a second. */
  firstLaunch: 0.45,
  /** Scouting gets half of the time that the pairs leave, within these bounds. */
  scouting: { min: 0.08, max: 0.25 },
  blame: 0.25,
};

/** What a run's time has room for. It reads only the tally, so the progress display sees the same. */
export class Timetable {
  readonly #run: RunTally;
  readonly #scenarios: ReadonlyMap<string, Scenario>;

  constructor(run: RunTally, scenarios: readonly Scenario[]) {
    this.#run = run;
    this.#scenarios = new Map(scenarios.map((scenario) => [scenario.id, scenario]));
  }

  written({ id }: ScenarioTally): Scenario {
    const scenario = this.#scenarios.get(id);
    if (!scenario) throw new Error(`The run does not play ${id}.`);
    return scenario;
  }

  /** With the tools that the host has. */
  whole(tally: ScenarioTally): Scenario {
    return withTools(this.written(tally), tally.tools);
  }

  /** Those whose next pair would end in time. */
  inTime(scenarios: readonly ScenarioTally[], nowMs: number): readonly ScenarioTally[] {
    if (!this.#run.budget) return scenarios;
    const [stepsMs, freeMs] = [expectedSteps(this.#played()), this.#freeMs(nowMs)];
    return scenarios.filter((tally) => (stepsMs.get(tally) ?? 0) <= freeMs);
  }

  hasTimeToLaunch(pending: readonly ScenarioTally[], nowMs: number): boolean {
    const { launchMs, plan } = this.#run;
    if (launchMs === undefined) return this.#freeMs(nowMs) > 0;
    const launches = plan.cold && plan.baseline?.live ? 2 : 1;
    return this.inTime(pending, nowMs + launches * launchMs).length > 0;
  }

  isTimeToRelaunch(nowMs: number): boolean {
    const { budget, nextLaunch, launchMs = 0 } = this.#run;
    if (!budget || nowMs - budget.startMs < SHARES.firstLaunch * budget.totalMs) return false;
    const launches = new Set([...this.#played().keys()].flatMap((tally) => [...tally.launches]));
    return launches.size === 1 && launches.has(nextLaunch - 1) && this.#freeMs(nowMs) > 2 * launchMs;
  }

  scoutingTrips(nowMs: number): ScoutingTrip[] {
    const { budget, plan, scoutingMs } = this.#run;
    const played = this.#played();
    if (!budget || !plan.isPooled || [...played.keys()].every(({ size }) => size === undefined)) return [];
    if (hasRegression([...played.keys()], plan)) return [];
    const freeMs = this.#freeMs(nowMs);
    const spareMs = freeMs + scoutingMs - workLeft(this.#run, played).ms;
    const { min, max } = SHARES.scouting;
    const allowedMs = Math.min(Math.max(spareMs / 2, min * budget.totalMs), max * budget.totalMs);
    return scoutingTrips(played, plan, Math.min(allowedMs - scoutingMs, freeMs / 2));
  }

  /** All that the run is likely to do yet. */
  left(nowMs: number): WorkLeft {
    const trips = this.scoutingTrips(nowMs);
    const work = workLeft(this.#run, this.#played(), new Set(trips.map(({ tally }) => tally)));
    const tripsMs = sum(trips.map(({ expectedMs }) => expectedMs));
    const ms = Math.min(work.ms + tripsMs, Math.max(0, this.#freeMs(nowMs))) + this.#blameMs();
    return { ...work, ms, samplesLeft: Math.ceil(work.samplesLeft * Math.min(1, ms / (work.ms || 1))) };
  }

  /** What is left for samples, once there is time to find the cause of what they have shown. */
  #freeMs(nowMs: number): number {
    const { budget } = this.#run;
    return budget ? budget.playsEndMs - nowMs - this.#blameMs() : Number.POSITIVE_INFINITY;
  }

  #blameMs(): number {
    const { plan, budget } = this.#run;
    if (!budget) return 0;
    const targets = blameTargets([...this.#played().keys()], plan).filter(({ blame }) => !blame);
    return Math.min(sum(targets.map(expectedBlameMs)), SHARES.blame * budget.totalMs);
  }

  #played(): Map<ScenarioTally, Scenario> {
    return new Map([...this.#scenarios].map(([id, scenario]) => [this.#run.scenario(id), scenario]));
  }
}
