import { join } from 'node:path';
import { isHostFailure } from '../../core/errors.ts';
import type { Config } from '../config/load-config.ts';
import { CrashWatcher } from '../host/crash-watcher.ts';
import { launcherForBuild } from '../host/host-for-build.ts';
import { DEFAULT_IDLE_TIMEOUT_MS, withEvidence } from '../host/page-host-driver.ts';
import { proposeSelectors, SLOW_REPLY } from '../host/surfaces/propose-selectors.ts';
import { webviewOpenedBy } from '../host/surfaces/webview-opened-by.ts';
import { realTestBuild } from '../library/builds.ts';
import { type Project, portsOf, settingsOf } from '../library/project.ts';
import { createRunFolder } from '../run-files/run-folder.ts';
import { tell } from './output.ts';

/** Launches the build, and works out the config's `surface` from what it shows. */
export async function proposeSurface(
  project: Project,
  { command, out }: { readonly command?: string; readonly out?: string },
  signal: AbortSignal,
): Promise<Config['surface']> {
  const { name, options } = await realTestBuild(project);
  const { config } = project;
  const { launcher, isVsCode } = launcherForBuild(name, { ...options, bridge: command !== undefined });
  if (isVsCode && command === undefined) return { kind: 'vscode-chat' };

  const { idleTimeoutMs = DEFAULT_IDLE_TIMEOUT_MS } = options;
  const llm = await portsOf(project).llm.serve([SLOW_REPLY]);
  try {
    tell('Sending a message, to see what the chat does.');
    const app = await launcher.launch({ llmUrl: llm.url, settings: settingsOf(project), signal });
    const watcher = new CrashWatcher(app.page, idleTimeoutMs, signal);
    try {
      const propose = async (): Promise<Config['surface']> => {
        if (command !== undefined) {
          const { title, frame } = await webviewOpenedBy(command, app, idleTimeoutMs);
          return { kind: 'webview', title, command, ...(await proposeSelectors(frame, llm, idleTimeoutMs)) };
        }
        if (options.surface?.kind === 'page') await options.surface.setup?.(app.page);
        const earlier = config.surface?.kind === 'page' ? config.surface : undefined;
        const selectors = await proposeSelectors(app.page.mainFrame(), llm, idleTimeoutMs);
        return { kind: 'page', ...selectors, setup: earlier?.setup, storageState: earlier?.storageState };
      };
      return await watcher.guard('showing its chat', propose, 8 * idleTimeoutMs);
    } catch (error) {
      if (!isHostFailure(error)) throw error;
      const folder = createRunFolder(out);
      throw await withEvidence(error, app, join(folder.path, 'chat.png')).finally(folder.release);
    } finally {
      watcher.cut('The host was closed.');
      await app.close();
    }
  } finally {
    await llm.close();
  }
}
