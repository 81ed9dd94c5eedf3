import { rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { checkBaselineChoice } from '../../core/baseline-choice.ts';
import { storedLeakCheck } from '../../core/leak/baseline-findings.ts';
import type { LeakPlan } from '../../core/leak/events.ts';
import type { LeakResults } from '../../core/leak/leak-results.ts';
import { leakWorkOf } from '../../core/leak/plan.ts';
import { runLeakCheck } from '../../core/leak/run-leak-check.ts';
import type { RequestOf } from '../config/option.ts';
import { LEAK } from '../config/options.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { readEventLog } from '../run-files/event-log.ts';
import { resultsPath } from '../run-files/read-results.ts';
import { LEAK_RUN } from '../run-files/run-kinds.ts';
import { thisMachine } from '../system/this-machine.ts';
import type { Frontend } from './frontend.ts';
import { chosenScenarios, openProject, portsOf } from './project.ts';
import { run } from './run.ts';
import { liveSides } from './sides.ts';

export type LeakRequest = RequestOf<typeof LEAK>;

/** Whatever can be refused is refused before anything is launched. */
export async function checkLeaks(request: LeakRequest, frontend: Frontend = {}): Promise<LeakResults> {
  const project = await openProject('checkLeaks', LEAK, request);
  const { options, config } = project;
  const { baseline: file, ignore, heapSnapshots, signal } = options;
  checkBaselineChoice(request);
  const stored =
    file === undefined ? undefined : await readJsonc(resultsPath(LEAK_RUN, file), storedLeakCheck);
  const { scenarios, askedByName } = await chosenScenarios(project);
  const { work, played } = leakWorkOf(options, { scenarios, askedByName }, stored);
  const { test, baseline, warnings } = await liveSides(project);
  const ports = portsOf(options);
  const plan: LeakPlan = {
    timestamp: new Date(ports.clock.now()).toISOString(),
    machine: thisMachine(),
    ...{ ...test.subject, ...work, ignore, heapSnapshots },
    baseline: stored ? { build: stored.build, settings: stored.settings, file } : baseline?.subject,
  };
  return run(
    LEAK_RUN,
    { ...options, frontend, progress: frontend.progress?.leak },
    async ({ sinks, outDir, isKept }) => {
      const results = await runLeakCheck(
        { ...ports, driver: test.driver, baselineDriver: baseline?.driver, sinks },
        { plan, warnings, scenarios: played, stored, askedByName, tools: config.tools, outDir, signal },
      );
      if (isKept && results.snapshots.length === 0) await removeSnapshots(outDir);
      return results;
    },
  );
}

/** Snapshots that only cleared a suspicion are large, and of no more use. */
async function removeSnapshots(folder: string): Promise<void> {
  const events = await readEventLog(folder, LEAK_RUN.fact);
  // A baseline's come later, and lie deeper.
  for (const file of events.flatMap((event) => ('files' in event ? event.files : [])).reverse()) {
    await rm(join(folder, file), { force: true });
    // It goes with its last file.
    for (let inner = dirname(file); inner !== dirname(inner); inner = dirname(inner))
      await rmdir(join(folder, inner)).catch(() => {});
  }
}
