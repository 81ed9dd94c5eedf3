import { fileNameOf } from '../play/failure.ts';
import { greet } from '../play/greeting.ts';
import type { LiveHost } from '../play/live-host.ts';
import { playScenario } from '../play/play-scenario.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Side } from './events.ts';
import { isHostFailure, LaunchFailed, type Stage, type StageSetup } from './stage.ts';
import { judgeScenario } from './verdict/judge-scenario.ts';
import { warmUpFor } from './warm-up.ts';

export interface DiagnosticsOptions {
  readonly profile?: boolean;
  readonly heapSnapshots?: boolean;
  /** Take them only for scenarios that regressed. */
  readonly onlyRegressions?: boolean;
}

/** Takes profiles and heap snapshots in plays of their own, after the samples that they would distort. */
export async function diagnose(setup: StageSetup, stage: Stage, options: DiagnosticsOptions): Promise<void> {
  const { journal } = setup;
  if (!options.profile && !options.heapSnapshots) return;
  for (const scenario of setup.scenarios) {
    const tally = journal.tally.scenario(scenario.id);
    if (tally.counted.length === 0) continue;
    const regressed = judgeScenario(tally, journal.tally.plan, 'gated').verdict === 'regression';
    if (options.onlyRegressions && !regressed) continue;
    try {
      for (const side of tally.liveSides) {
        await journal.record({ type: 'playing', scenario: scenario.id, purpose: 'diagnostics' });
        const live = await readyHost(setup, stage, side, scenario);
        const name = `diagnostics/${fileNameOf(scenario.id)}-${side}`;
        const paths = await capture(live, scenario, `${setup.outDir}/${name}`, options);
        const files = paths.map((path) => path.slice(setup.outDir.length + 1));
        await journal.record({ type: 'diagnostics', scenario: scenario.id, side, files });
      }
    } catch (error) {
      setup.signal?.throwIfAborted();
      if (!(error instanceof LaunchFailed || isHostFailure(error))) throw error;
      const cause = error instanceof LaunchFailed ? 'The build did not launch.' : error.message;
      await journal.record({ type: 'warning', message: `No diagnostics for ${scenario.id}. ${cause}` });
      await stage.clear();
    }
  }
}

/** A host in the state in which the scenario's samples were taken. */
async function readyHost(setup: StageSetup, stage: Stage, side: Side, scenario: Scenario): Promise<LiveHost> {
  const { plan } = setup.journal.tally;
  if (plan.cold) await stage.launch([side]);
  else {
    if (!stage.isRunning(side)) {
      const { liveSides } = setup.journal.tally.scenario(scenario.id);
      await stage.launch(liveSides);
      for (const each of liveSides) await greet(stage.host(each));
    }
    await stage.host(side).host.chat.reset();
    await playScenario(stage.host(side), warmUpFor(scenario));
  }
  return stage.host(side);
}

async function capture(
  live: LiveHost,
  scenario: Scenario,
  pathPrefix: string,
  options: DiagnosticsOptions,
): Promise<string[]> {
  const { chat, meter, memory } = live.host;
  const files: string[] = [];
  await chat.reset();
  const profiling = options.profile ? await meter.profile() : undefined;
  await playScenario(live, scenario);
  if (profiling) files.push(...(await profiling.save(pathPrefix)).files);
  for (const heap of options.heapSnapshots ? memory.heaps : []) {
    const path = `${pathPrefix}-${heap}.heapsnapshot`;
    await memory.saveSnapshot(heap, path);
    files.push(path);
  }
  return files;
}
