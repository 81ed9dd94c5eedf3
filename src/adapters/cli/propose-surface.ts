import { join } from 'node:path';
import { isHostFailure } from '../../core/errors.ts';
import type { Config } from '../config/load-config.ts';
import { CrashWatcher } from '../host/crash-watcher.ts';
import { launcherForBuild } from '../host/host-for-build.ts';
import { DEFAULT_IDLE_TIMEOUT_MS, withEvidence } from '../host/page-host-driver.ts';
import { proposeSelectors, SLOW_REPLY } from '../host/surfaces/propose-selectors.ts';
import { webviewOpenedBy } from '../host/surfaces/webview-opened-by.ts';
import { MockServerLlm } from '../mock-server/mock-server-llm.ts';
import { createRunFolder } from '../run-files/run-folder.ts';
import { SystemClock } from '../system/system-clock.ts';
import { chosenBuild, chosenSettings, type HostFlags, hostOptions } from './host-flags.ts';
import { tell } from './output.ts';

/** Launches the build, and works out the config's `surface` from what it shows. */
export async function proposeSurface(
  flags: HostFlags & { readonly command?: string },
  config: Config,
  signal: AbortSignal,
): Promise<Config['surface']> {
  const { name, cwd } = chosenBuild(flags, config);
  const { command } = flags;
  const options = await hostOptions(flags, config);
  const { launcher, isVsCode } = launcherForBuild(name, { ...options, cwd, bridge: command !== undefined });
  if (isVsCode && command === undefined) return { kind: 'vscode-chat' };

  const { idleTimeoutMs = DEFAULT_IDLE_TIMEOUT_MS } = options;
  const llm = await new MockServerLlm({ ...config.mock, clock: new SystemClock() }).serve([SLOW_REPLY]);
  try {
    tell('Sending a message, to see what the chat does.');
    const app = await launcher.launch({ llmUrl: llm.url, settings: chosenSettings(flags, config), signal });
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
      const folder = createRunFolder(flags.out);
      throw await withEvidence(error, app, join(folder.path, 'chat.png')).finally(folder.release);
    } finally {
      watcher.cut('The host was closed.');
      await app.close();
    }
  } finally {
    await llm.close();
  }
}
