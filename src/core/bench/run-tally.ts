import { ChatrigError } from '../errors.ts';
import type { Journal as JournalOf } from '../journal.ts';
import type { Failure } from '../play/failure.ts';
import type { BenchEvent, BenchFact, BenchPlan, Diagnostics, RunEnding, Sampling, Side } from './events.ts';
import { ScenarioTally } from './scenario-tally.ts';
import { looksOf } from './verdict/looks.ts';

export type Journal = JournalOf<BenchFact, RunTally>;

/** The wall time that one start of a run may take. No play begins after `playsEndMs`, and at `cutAtMs` it is cut short. */
function budgetFrom(startMs: number, totalMs: number | undefined) {
  if (totalMs === undefined) return undefined;
  const closingMs = Math.min(totalMs / 5, 4_000 + totalMs / 150);
  const cutAtMs = startMs + totalMs - closingMs;
  return { totalMs, startMs, cutAtMs, playsEndMs: cutAtMs - closingMs / 4 };
}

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
  budget: ReturnType<typeof budgetFrom>;
  /** Spent within this budget. */
  countingMs = 0;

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
    switch (event.type) {
      case 'bench-started':
        this.#start(event.plan);
        this.budget = budgetFrom(event.atMs, event.plan.budgetMs);
        break;
      case 'resumed':
        this.#resume(event.scenarios, event.sampling);
        this.budget = budgetFrom(event.atMs, event.budgetMs);
        this.countingMs = 0;
        break;
      case 'browser':
        this.browsers[event.side] = event.version;
        break;
      case 'scouted':
      case 'counted':
        this.scenario(event.scenario).addCounting(event);
        if (event.type === 'counted') this.countingMs += event.wallMs;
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
        this.scenario(event.scenario).skipReason = event.reason;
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
    }
  }

  scenario(id: string): ScenarioTally {
    const tally = this.scenarios.get(id);
    if (tally) return tally;
    throw new ChatrigError('input', `The event log names the scenario "${id}", which is not in its plan.`, {
      hint: 'The log was edited or joined by hand. Join runs with `chatrig merge`.',
    });
  }

  #start(plan: BenchPlan): void {
    this.endings.push(undefined);
    const isLive = plan.baseline?.live === true;
    const own = plan.scenarios.map((scenario) => new ScenarioTally(scenario, plan.sampling, isLive));
    for (const scenario of own) {
      if (plan.isPooled) scenario.group = own;
      this.scenarios.set(scenario.id, scenario);
    }
  }

  #resume(ids: readonly string[], sampling: Sampling | undefined): void {
    this.endings.splice(-1, 1, undefined);
    for (const scenario of ids.map((id) => this.scenario(id))) {
      Object.assign(scenario.failureStreak, { baseline: 0, test: 0 });
      if (!sampling) continue;
      const looks = looksOf(scenario, this.plan);
      scenario.earlierLooks += looks.filter((look) => look <= scenario.taken.length).length;
      scenario.aimAt(sampling);
    }
  }
}
