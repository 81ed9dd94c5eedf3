import { join } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import type { Config } from '../config/load-config.ts';
import { launcherForBuild } from '../host/host-for-build.ts';
import { Lifeline } from '../host/lifeline.ts';
import { DEFAULT_PATIENCE_MS, withEvidence } from '../host/page-host-driver.ts';
import { proposeSelectors, SLOW_REPLY } from '../host/surfaces/propose-selectors.ts';
import { MockServerLlm } from '../mock-server/mock-server-llm.ts';
import { createRunFolder } from '../run-files/run-folder.ts';
import { SystemClock } from '../system/system-clock.ts';
import { chosenBuild, chosenSettings, type HostFlags, hostOptions } from './host-flags.ts';
import { tell } from './output.ts';

/** Launches the build, and works out the config's `surface` from what it shows. */
export async function proposeSurface(
  flags: HostFlags,
  config: Config,
  signal: AbortSignal,
): Promise<Config['surface']> {
  const { name, cwd } = chosenBuild(flags, config);
  const options = await hostOptions(flags, config);
  const { launcher, isVsCode } = launcherForBuild(name, { ...options, cwd });
  if (isVsCode) return { kind: 'vscode-chat' };

  const { patienceMs = DEFAULT_PATIENCE_MS } = options;
  const llm = await new MockServerLlm({ ...config.mock, clock: new SystemClock() }).serve([SLOW_REPLY]);
  try {
    tell(`Sending a message through ${name}.`);
    const app = await launcher.launch({ llmUrl: llm.url, settings: chosenSettings(flags, config), signal });
    const lifeline = new Lifeline(app.page, patienceMs, signal);
    try {
      const selectors = await lifeline.guard(
        'showing its chat',
        async () => {
          if (options.surface?.kind === 'page') await options.surface.setup?.(app.page);
          return proposeSelectors(app.page.mainFrame(), llm, patienceMs);
        },
        5 * patienceMs,
      );
      const { setup, storageState } =
        config.surface?.kind === 'page' ? config.surface : ({} as Record<string, undefined>);
      return { kind: 'page', ...selectors, setup, storageState };
    } catch (error) {
      if (!(error instanceof ChatrigError) || error.code !== 'host') throw error;
      const folder = createRunFolder(flags.out);
      throw await withEvidence(error, app, join(folder.path, 'chat.png')).finally(folder.release);
    } finally {
      lifeline.cut('The host was closed.');
      await app.close();
    }
  } finally {
    await llm.close();
  }
}
