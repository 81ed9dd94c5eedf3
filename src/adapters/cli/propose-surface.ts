import { join } from 'node:path';
import { isHostFailure } from '../../core/errors.ts';
import { LiveChat } from '../../core/play/live-chat.ts';
import type { Config } from '../config/load-config.ts';
import { launcherForBuild } from '../hosts/host-for-build.ts';
import { ChatSearch } from '../hosts/init/find-chat.ts';
import { SLOW_REPLY } from '../hosts/init/trial-chat.ts';
import { realTestBuild } from '../library/builds.ts';
import { type Project, portsOf, settingsOf } from '../library/project.ts';
import { PageHostDriver } from '../page/page-host-driver.ts';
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

  // With a list of rules, even an empty one, the mock guesses at no request.
  const mock = { sideRequests: [], ...config.mock };
  const { llm, clock } = portsOf({ ...project, request: { ...request, mock } });
  const session = await llm.serve([SLOW_REPLY]);
  const search = new ChatSearch(session, options.surface, command);
  const folder = await createRunFolder(flags.out);
  try {
    tell('Sending a few messages, to see what the chat does.');
    const live = await LiveChat.launch({
      driver: new PageHostDriver({ launcher, surface: search, idleTimeoutMs: options.idleTimeoutMs }),
      llm: { serve: async () => session },
      ...{ clock, settings: settingsOf(project), signal },
      failureScreenshotPath: join(folder.path, 'chat.png'),
    }).finally(folder.release);
    await live.close();
    const { place, selectors, sideRequests } = search.found;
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
    const lost = search.lostMessages.map((url) => `${new URL(url).origin}/*`);
    if (!isHostFailure(error) || lost.every((route) => config.routes?.includes(route))) throw error;
    const routes = [...new Set([...(config.routes ?? []), ...lost])];
    tell(`The page asks ${lost[0]} itself, so that goes to the mock now.`);
    return {
      routes,
      ...(await proposeSurface({ ...project, config: { ...config, routes } }, flags, signal)),
    };
  }
}

/** Without it, a config for such an extension would measure Copilot. */
function onlyParticipant(extensions: readonly string[] = []): string | undefined {
  const all = extensions.flatMap(
    (path) => readManifest(join(path, 'package.json'))?.contributes?.chatParticipants ?? [],
  );
  return all.length === 1 ? all[0]?.name : undefined;
}
