import { join } from 'node:path';
import { isHostFailure } from '../../core/errors.ts';
import { scriptedMessages } from '../../core/play/script.ts';
import { DEFAULT_IDLE_TIMEOUT_MS } from '../../core/ports/host-driver.ts';
import type { Config } from '../config/load-config.ts';
import { CrashWatcher } from '../host/crash-watcher.ts';
import { launcherForBuild } from '../host/host-for-build.ts';
import { findChat } from '../host/init/find-chat.ts';
import { SLOW_REPLY } from '../host/init/trial-chat.ts';
import type { LaunchedApp } from '../host/launchers/launcher.ts';
import { withEvidence } from '../host/page-host-driver.ts';
import { realTestBuild } from '../library/builds.ts';
import { type Project, portsOf, settingsOf } from '../library/project.ts';
import { createRunFolder } from '../run-files/run-folder.ts';
import { readManifest } from '../system/read-manifest.ts';
import { tell } from './output.ts';

type Proposed = Pick<Config, 'surface' | 'routes' | 'mock'>;

/** Launches the build, and works out the config's `surface`, `routes` and side requests from what it does. */
export async function proposeSurface(
  project: Project,
  flags: { readonly command?: string; readonly out?: string },
  signal: AbortSignal,
): Promise<Proposed> {
  const { name, options } = await realTestBuild(project);
  const { config, request } = project;
  const {
    setup,
    storageState,
    ready,
    newChatCommand,
    participant = onlyParticipant(options.extensions),
    command: known,
  } = { ...config.surface } as Record<string, string | undefined>;
  const { command = known } = flags;
  const { launcher, isVsCode } = launcherForBuild(name, { ...options, bridge: command !== undefined });
  if (isVsCode && command === undefined) return { surface: { kind: 'vscode-chat', participant, setup } };

  const { idleTimeoutMs = DEFAULT_IDLE_TIMEOUT_MS } = options;
  // With a list of rules, even an empty one, the mock guesses at no request.
  const mock = { sideRequests: [], ...config.mock };
  const llm = await portsOf({ ...project, request: { ...request, mock } }).llm.serve([SLOW_REPLY]);
  let app: LaunchedApp | undefined;
  let watcher: CrashWatcher | undefined;
  try {
    tell('Sending a few messages, to see what the chat does.');
    app = await launcher.launch({ llmUrl: llm.url, settings: settingsOf(project), signal });
    watcher = new CrashWatcher(app.page, idleTimeoutMs, signal);
    const host = { ...app, llmUrl: llm.url, idleTimeoutMs, ownMessages: scriptedMessages() };
    const propose = () => findChat(host, llm, options.surface, command);
    const { place, selectors, sideRequests } = await watcher.guard(
      'showing its chat',
      propose,
      16 * idleTimeoutMs,
    );
    const rules = [...mock.sideRequests, ...sideRequests];
    return {
      surface: {
        ...place,
        ...selectors,
        ready: ready ?? selectors.ready,
        // Nothing in the page tells of it.
        ...(place.kind === 'webview' && newChatCommand && { newChatCommand }),
        setup,
        ...(storageState && { storageState }),
      },
      mock: sideRequests.length > 0 ? { ...config.mock, sideRequests: rules } : undefined,
    };
  } catch (error) {
    if (!app || !isHostFailure(error)) throw error;
    const lost = [...(app.requests?.lostMessages ?? [])].map((url) => `${new URL(url).origin}/*`);
    if (lost.length === 0 || lost.every((route) => config.routes?.includes(route))) {
      const folder = await createRunFolder(flags.out);
      throw await withEvidence(error, app, join(folder.path, 'chat.png')).finally(folder.release);
    }
    const routes = [...new Set([...(config.routes ?? []), ...lost])];
    tell(`The page asks ${lost[0]} itself, so that goes to the mock now.`);
    await app.close();
    return {
      routes,
      ...(await proposeSurface({ ...project, config: { ...config, routes } }, flags, signal)),
    };
  } finally {
    watcher?.cut('The host was closed.');
    await app?.close();
    await llm.close();
  }
}

/** Without it, a config for such an extension would measure Copilot. */
function onlyParticipant(extensions: readonly string[] = []): string | undefined {
  const all = extensions.flatMap(
    (path) => readManifest(join(path, 'package.json'))?.contributes?.chatParticipants ?? [],
  );
  return all.length === 1 ? all[0]?.name : undefined;
}
