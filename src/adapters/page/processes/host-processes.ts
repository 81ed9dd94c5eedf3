import type { LaunchedApp } from '../../launch/launcher.ts';
import type { Targets } from '../cdp/targets.ts';
import { ScriptThreads } from './script-threads.ts';
import { SystemProcesses } from './system-processes.ts';

/** All that runs in a launch, as the system sees it and as DevTools does. */
export interface HostProcesses {
  readonly system: SystemProcesses;
  readonly scripts: ScriptThreads;
}

export async function findProcesses(app: LaunchedApp, targets: Targets): Promise<HostProcesses> {
  const system = new SystemProcesses(app, targets.browser);
  await system.noteExtensionHost(targets);
  return { system, scripts: new ScriptThreads(targets, system, app.server) };
}
