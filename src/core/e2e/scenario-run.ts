import { ChatrigError, NeverAsked } from '../errors.ts';
import { EventLog, openingOf } from '../events.ts';
import { openJournal, type RunPorts } from '../journal.ts';
import { LiveChat } from '../play/live-chat.ts';
import type { Settings } from '../ports/build.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { UiRecording } from '../ports/ui.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { auditFlow, type Findings } from './audit-flow.ts';
import { ModelLog } from './model-log.ts';
import {
  type E2eFact,
  type E2eProblem,
  type E2eResults,
  type E2eStatus,
  e2eResultsOf,
  type ScenarioOutcome,
  type StepOutcome,
} from './outcome.ts';
import { dialogsIn, outlineOf } from './outline.ts';
import { Performer } from './performer.ts';
import type { E2eScenario } from './plan.ts';
import { StepFailure } from './step-failure.ts';

const DEFAULT_STEP_TIMEOUT_SECONDS = 15;
const { message, hint } = new NeverAsked('That was in an earlier scenario, so this one was not run.');
const NOT_RUN: E2eProblem = { message, hint };

export interface E2ePorts extends RunPorts<E2eFact> {
  readonly driver: HostDriver;
}

export interface E2eRequest {
  /** In the order in which they run. */
  readonly scenarios: readonly E2eScenario[];
  /** What the mock LLM can reply with. */
  readonly replies?: readonly Scenario[];
  readonly settings?: Settings;
  /** A failure's evidence goes to `failures/NAME` in here. Without it, none is kept. */
  readonly outDir?: string;
  /** How long a command waits for its condition while no reply grows. */
  readonly stepTimeoutSeconds?: number;
  /** Regular expressions for uncaught errors that fail no scenario. */
  readonly ignoreErrors?: readonly string[];
  readonly signal?: AbortSignal;
}

/** Takes one step on a host, and may say where its commands came from. */
type TakeStep = (index: number, performer: Performer) => Promise<StepOutcome['origin']>;

/** Runs each scenario in turn. An interruption keeps the outcomes so far. */
export async function eachScenario(
  ports: E2ePorts,
  request: E2eRequest,
  work: (scenario: E2eScenario, run: ScenarioRun) => Promise<void>,
): Promise<E2eResults> {
  const opening: E2eFact[] = openingOf('e2e', { scenarios: request.scenarios.map(({ name }) => name) });
  const { record, tally } = await openJournal(ports, opening, (events) => new EventLog(events));
  let [wasAsked, isUnheard] = [false, false];
  try {
    for (const scenario of request.scenarios) {
      request.signal?.throwIfAborted();
      const run = new ScenarioRun(ports, request, scenario, record);
      await run.around(async () => (isUnheard ? run.refuse(NOT_RUN) : work(scenario, run)));
      wasAsked ||= run.log.entries().length > 0;
      isUnheard ||= !wasAsked && run.log.isUnheard;
    }
  } catch (error) {
    if (!request.signal?.aborted) throw error;
  }
  return e2eResultsOf(tally.events);
}

/** One scenario on a launch of its own, so that it starts clean whatever ran before. */
export class ScenarioRun {
  log = new ModelLog();
  readonly record: (fact: E2eFact) => Promise<void>;
  readonly #ports: E2ePorts;
  readonly #request: E2eRequest;
  readonly #name: string;
  readonly #title: string;
  readonly #descriptions: readonly string[];
  readonly #steps: StepOutcome[] = [];
  readonly #warnings: string[] = [];
  #status: E2eStatus = 'passed';
  #problem: E2eProblem | undefined;

  constructor(
    ports: E2ePorts,
    request: E2eRequest,
    { name, source, plan }: E2eScenario,
    record: ScenarioRun['record'],
  ) {
    this.record = record;
    this.#ports = ports;
    this.#request = request;
    this.#name = name;
    this.#title = source?.title ?? plan?.scenario ?? name;
    this.#descriptions =
      source?.steps.map(({ text }) => text) ?? plan?.steps.map(({ description }) => description) ?? [];
  }

  async around(work: () => Promise<void>): Promise<void> {
    const { clock } = this.#ports;
    const identity = { name: this.#name, title: this.#title };
    const startMs = clock.now();
    await this.record({ type: 'scenario-started', ...identity });
    await work();
    const outcome: ScenarioOutcome = {
      ...identity,
      status: this.#status,
      durationMs: clock.now() - startMs,
      steps: this.#steps,
      warnings: this.#warnings,
      ...(this.#problem && { problem: this.#problem }),
    };
    await this.record({ type: 'scenario-ended', outcome });
  }

  warn(message: string): Promise<void> {
    this.#warnings.push(message);
    return this.record({ type: 'warning', message });
  }

  /** Fails it with no launch. */
  refuse(problem: E2eProblem): void {
    this.#status = 'failed';
    this.#problem = problem;
  }

  /** Launches the host and takes each step, up to the first that fails. */
  async takeSteps(take: TakeStep): Promise<void> {
    const { driver, llm, clock } = this.#ports;
    const { replies = [], settings, outDir, ignoreErrors = [], signal } = this.#request;
    const stepTimeoutMs = 1000 * (this.#request.stepTimeoutSeconds ?? DEFAULT_STEP_TIMEOUT_SECONDS);
    const folder = outDir && `${outDir}/failures/${this.#name}`;
    let live: LiveChat | undefined;
    let recording: UiRecording | undefined;
    let audit: (() => Promise<Findings>) | undefined;
    let startMs = clock.now();
    try {
      const failureScreenshotPath = folder && `${folder}/screenshot.png`;
      live = await LiveChat.launch({
        driver,
        llm,
        clock,
        scenarios: replies,
        settings,
        signal,
        failureScreenshotPath,
      });
      const { ui } = live.host;
      recording = folder ? await ui?.record() : undefined;
      const log = new ModelLog(live.mock.take.bind(live.mock), replies);
      this.log = log;
      await ui?.uncaughtErrors();
      audit = async () => auditFlow(log, (await ui?.uncaughtErrors()) ?? [], ignoreErrors);
      const performer = new Performer(live, stepTimeoutMs, log);
      for (const index of this.#descriptions.keys()) {
        startMs = clock.now();
        log.noteStep(index);
        const origin = await take(index, performer);
        await this.#endStep({
          status: 'passed',
          durationMs: clock.now() - startMs,
          ...(origin && { origin }),
        });
      }
      await performer.finish();
      const { faults, warnings } = await audit();
      for (const warning of warnings) await this.warn(warning);
      if (faults[0]) throw new StepFailure(faults[0]);
    } catch (error) {
      const isHostFailure = error instanceof ChatrigError && error.code === 'host';
      if (signal?.aborted || !(isHostFailure || error instanceof StepFailure)) throw error;
      this.#status = isHostFailure ? 'error' : 'failed';
      if (audit && this.#steps.length < this.#descriptions.length)
        await this.#endStep({ status: this.#status, durationMs: clock.now() - startMs });
      while (this.#steps.length < this.#descriptions.length) {
        await this.#endStep({ status: 'skipped', durationMs: 0 });
      }
      // What went wrong out of sight is often why a step failed.
      const { faults = [], warnings = [] } = (await audit?.().catch(() => undefined)) ?? {};
      const hints = [error.hint, ...faults.map(({ why }) => why), ...warnings].filter(
        (text = '') => text !== error.message && !this.#warnings.includes(text),
      );
      this.#problem = {
        message: error.message,
        hint: hints.filter(Boolean).join('\n') || undefined,
        log: isHostFailure ? (error.log ?? live?.host.recentLog?.()) : undefined,
        ...(live && audit && (await keepEvidence(live, recording, folder))),
      };
    } finally {
      await recording?.discard();
      await live?.close();
    }
  }

  #endStep(ending: Omit<StepOutcome, 'description'>): Promise<void> {
    const index = this.#steps.length;
    const step = { description: this.#descriptions[index] ?? '', ...ending };
    this.#steps.push(step);
    return this.record({ type: 'step-ended', index, step });
  }
}

async function keepEvidence(
  { host }: LiveChat,
  recording: UiRecording | undefined,
  folder: string | undefined,
): Promise<Pick<E2eProblem, 'dialogs' | 'evidence'>> {
  // A host that has crashed has nothing to show.
  const snapshot = await host.ui?.read([]).catch(() => undefined);
  const dialogs = snapshot ? dialogsIn(snapshot) : [];
  if (!recording || !folder) return { dialogs };
  const notes = {
    'snapshot.txt': snapshot && outlineOf(snapshot.elements),
    'dialogs.txt': dialogs.join('\n'),
    'log.txt': host.recentLog?.(),
  };
  const written = Object.entries(notes).filter((note): note is [string, string] => Boolean(note[1]));
  return { dialogs, evidence: await recording.keep(folder, Object.fromEntries(written)) };
}
