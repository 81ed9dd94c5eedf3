import { resolve } from 'node:path';
import type { BuildOptions } from '../config/app-schema.ts';
import type { Config } from '../config/load-config.ts';
import type { HostOptions } from '../hosts/host-for-build.ts';
import type { SurfaceOptions } from '../hosts/surface-for.ts';
import { withinTimerLimit } from '../system/timer-limit.ts';
import { loadSetupModule } from './setup-module.ts';

/** What a config says of the host, with its paths made absolute and its set-up module loaded. */
export async function hostOptionsOf(
  config: Config & Pick<BuildOptions, 'extensions' | 'timeoutSeconds'>,
  onStatus?: (message: string) => void,
): Promise<HostOptions> {
  const inConfig = (path: string): string => resolve(config.folder, path);
  const { surface, server, workspace, timeoutSeconds, viewport, pixelRatio, routes } = config;
  const storageState = surface && 'storageState' in surface ? surface.storageState : undefined;
  return {
    extensions: config.extensions?.map(inConfig),
    extensionState: config.extensionState,
    workspace: workspace && inConfig(workspace),
    env: config.env,
    windowSelector: config.windowSelector,
    ...{ viewport, pixelRatio, routes },
    surface: await surfaceOf(config),
    storageState: storageState && inConfig(storageState),
    server: server && {
      command: server.command,
      env: server.env,
      startTimeoutSeconds: server.startTimeoutSeconds,
      cwd: config.folder,
      onStatus,
    },
    serverUrl: server?.url,
    idleTimeoutMs: timeoutSeconds && withinTimerLimit(timeoutSeconds * 1000),
  };
}

export async function surfaceOf({ surface, folder }: Config): Promise<SurfaceOptions | undefined> {
  if (!surface) return undefined;
  const setup =
    surface.setup === undefined ? undefined : await loadSetupModule(resolve(folder, surface.setup));
  return { ...surface, setup };
}
