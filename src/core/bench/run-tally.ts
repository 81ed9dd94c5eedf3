import { ChatrigError } from '../errors.ts';
import type { Failure } from '../play/failure.ts';
import { type Budget, budgetFrom } from './budget.ts';
import type { BenchEvent, BenchPlan, Diagnostics, RunEnding, Sampling, Side } from './events.ts';
import { ScenarioTally } from './scenario-tally.ts';

/** Folds a run's events, one at a time. Shards and resumed runs are only longer lists of events. */
export class RunTally {
  readonly plan: BenchPlan;
  readonly scenarios = new Map<string, ScenarioTally>();
  readonly launchFailures: (Failure & { readonly side: Side })[] = [];
  readonly diagnostics: Diagnostics[] = [];
  readonly warnings = new Set<string>();
  /** One for each shard; undefined while it runs, or if it was killed. */
  readonly endings: (RunEnding | undefined)[] = [];
  readonly browsers: { [Each in Side]?: string } = {};
  nextLaunch = 0;
  /** Of the run as it was last started or resumed. */
  budget: Budget | undefined;
  /** From the start of the last launch until its first play. */
  launchMs: number | undefined;
  /** Spent within this budget. */
  scoutingMs = 0;
  #last: BenchEvent | undefined;
  #launchingSinceMs: number | undefined;

  constructor(events: readonly BenchEvent[]) {
    const [first] = events;
    if (first?.type !== 'bench-started') {
      throw new ChatrigError('input', 'The event log does not open with the start of a bench run.', {
        hint: 'Give the folder that `chatrig bench` wrote.',
      });
    }
    this.plan = first.plan;
    for (const event of events) this.add(event);
  }

  add(event: BenchEvent): void {
    this.#keepTime(event);
    switch (event.type) {
      case 'bench-started':
        this.#start(event.plan);
        this.budget = budgetFrom(event.atMs, event.plan.budgetMs);
        break;
      case 'resumed':
        this.#resume(event.scenarios, event.sampling);
        this.budget = budgetFrom(event.atMs, event.budgetMs);
        break;
      case 'browser':
        this.browsers[event.side] = event.version;
        break;
      case 'scouted':
        this.scenario(event.scenario).addScouting(event);
        break;
      case 'launching':
        this.nextLaunch = event.launch + 1;
        break;
      case 'launch-failed':
        this.launchFailures.push(event);
        break;
      case 'sample':
        this.scenario(event.scenario).addSample(event);
        this.nextLaunch = Math.max(this.nextLaunch, event.launch + 1);
        break;
      case 'sample-failed':
        this.scenario(event.scenario).addFailure(event);
        break;
      case 'tools-chosen':
        this.scenario(event.scenario).tools = event.tools;
        break;
      case 'skipped':
        this.scenario(event.scenario).skip(event.reason);
        break;
      case 'unscripted':
        this.warnings.add(`The ${event.side} build made a request that no script covers: ${event.reason}`);
        break;
      case 'diagnostics':
        this.diagnostics.push(event);
        break;
      case 'blame':
        this.scenario(event.scenario).blame = event;
        break;
      case 'warning':
        this.warnings.add(event.message);
        break;
      case 'ended':
        this.endings.splice(-1, 1, event.how);
        break;
      case 'playing':
        break;
    }
  }

  scenario(id: string): ScenarioTally {
    const tally = this.scenarios.get(id);
    if (tally) return tally;
    throw new ChatrigError('input', `The event log names the scenario "${id}", which is not in its plan.`, {
      hint: 'The log was edited or joined by hand. Join runs with `chatrig merge`.',
    });
  }

  #keepTime(event: BenchEvent): void {
    if (event.type === 'scouted') this.scoutingMs += event.atMs - (this.#last?.atMs ?? event.atMs);
    if (event.type === 'resumed') this.scoutingMs = 0;
    if (event.type === 'launching') this.#launchingSinceMs = event.atMs;
    else if ((event.type === 'playing' || event.type === 'sample') && this.#launchingSinceMs !== undefined) {
      const sides = this.plan.cold ? 1 : this.scenario(event.scenario).liveSides.length;
      const playMs = event.type === 'sample' ? sides * (event.wallMs ?? 0) : 0;
      this.launchMs = Math.max(0, event.atMs - playMs - this.#launchingSinceMs);
      this.#launchingSinceMs = undefined;
    }
    this.#last = event;
  }

  #start(plan: BenchPlan): void {
    this.endings.push(undefined);
    const isLive = plan.baseline?.live === true;
    const own = plan.scenarios.map((scenario) => new ScenarioTally(scenario, plan.sampling, isLive));
    for (const scenario of own) {
      if (plan.isPooled) scenario.pool = own;
      this.scenarios.set(scenario.id, scenario);
    }
  }

  #resume(ids: readonly string[], sampling: Sampling | undefined): void {
    this.endings.splice(-1, 1, undefined);
    for (const scenario of ids.map((id) => this.scenario(id))) {
      scenario.failureStreak.baseline = 0;
      scenario.failureStreak.test = 0;
      if (!sampling) continue;
      scenario.aimAt(sampling);
      scenario.extensions += 1;
    }
  }
}
