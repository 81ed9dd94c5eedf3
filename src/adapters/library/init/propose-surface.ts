import { join } from 'node:path';
import { isHostFailure } from '../../../core/errors.ts';
import { LiveChat } from '../../../core/play/live-chat.ts';
import type { Config } from '../../config/load-config.ts';
import type { INIT } from '../../config/options.ts';
import { launcherForBuild } from '../../hosts/host-for-build.ts';
import { ChatSearch } from '../../hosts/init/find-chat.ts';
import { SLOW_REPLY } from '../../hosts/init/trial-chat.ts';
import { PageHostDriver } from '../../page/page-host-driver.ts';
import { readManifest } from '../../system/read-manifest.ts';
import { realTestBuild } from '../builds.ts';
import { type Project, portsOf } from '../project.ts';
import type { Output } from '../run.ts';

type InitProject = Project<typeof INIT>;
type Proposed = Pick<Config, 'surface' | 'routes'> & {
  readonly mock?: InitProject['options']['mock'];
  /** The link that led to the chat, if the first page had none. */
  readonly url?: string;
  readonly losesWords?: boolean;
};

/** Launches the build, and works out the config's `surface`, `routes` and side requests from what it does. */
export async function proposeSurface(project: InitProject, output: Output): Promise<Proposed> {
  const { name, options } = await realTestBuild(project);
  const { config } = project;
  const { settings, signal, onStatus } = project.options;
  const {
    setup,
    storageState,
    ready,
    newChatCommand,
    participant = onlyParticipant(options.extensions),
    command: known,
  } = { ...config.surface } as Record<string, string | undefined>;
  const { command = known } = project.options;
  const { launcher, isVsCode } = launcherForBuild(name, { ...options, bridge: command !== undefined });
  if (isVsCode && command === undefined) return { surface: { kind: 'vscode-chat', participant, setup } };

  // With a list of rules, even an empty one, the mock guesses at no request.
  const mock = { sideRequests: [], ...project.options.mock };
  const { llm, clock } = portsOf({ mock });
  const session = await llm.serve([SLOW_REPLY]);
  const mayFollowLinks = config.server !== undefined || URL.canParse(name);
  const search = new ChatSearch(session, { ...options.surface, mayFollowLinks }, command);
  try {
    onStatus?.('Sending a few messages, to see what the chat does.');
    const live = await LiveChat.launch({
      driver: new PageHostDriver({ launcher, surface: search, idleTimeoutMs: options.idleTimeoutMs }),
      llm: { serve: async () => session },
      ...{ clock, settings, signal },
      failureScreenshotPath: output.isKept ? join(output.outDir, 'chat.png') : undefined,
    });
    await live.close();
    const { url, losesWords, place, selectors, sideRequests } = search.found;
    const rules = [...mock.sideRequests, ...sideRequests];
    return {
      url,
      losesWords,
      surface: {
        ...place,
        ...selectors,
        ready: ready ?? selectors.ready,
        // Nothing in the page tells of it.
        ...(place.kind === 'webview' && newChatCommand && { newChatCommand }),
        setup,
        ...(storageState && { storageState }),
      },
      mock: sideRequests.length > 0 ? { ...project.options.mock, sideRequests: rules } : undefined,
    };
  } catch (error) {
    const lost = search.lostMessages.map((url) => `${new URL(url).origin}/*`);
    if (!isHostFailure(error) || lost.every((route) => config.routes?.includes(route))) throw error;
    const routes = [...new Set([...(config.routes ?? []), ...lost])];
    onStatus?.(`The page asks ${lost[0]} itself, so that goes to the mock now.`);
    return { routes, ...(await proposeSurface({ ...project, config: { ...config, routes } }, output)) };
  }
}

/** Without it, a config for such an extension would measure Copilot. */
function onlyParticipant(extensions: readonly string[] = []): string | undefined {
  const all = extensions.flatMap(
    (path) => readManifest(join(path, 'package.json'))?.contributes?.chatParticipants ?? [],
  );
  return all.length === 1 ? all[0]?.name : undefined;
}
