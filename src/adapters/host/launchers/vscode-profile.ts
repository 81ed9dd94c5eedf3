import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../../core/ports/build.ts';
import { packagePath } from '../../system/package-path.ts';
import type { LauncherOptions, LaunchRequest, Workspace } from './launcher.ts';
import { fillSettings } from './placeholders.ts';
import { hostEnvironment } from './vscode-environment.ts';
import { addExtensions } from './vscode-extensions.ts';
import { copyWorkspace } from './workspace-copy.ts';

export interface VsCodeOptions extends LauncherOptions {
  /** The folder that each launch gets a copy of; by default the bundled workspace. */
  readonly workspace?: string;
  /** Entries for VS Code's application storage, put there before it starts. */
  readonly storage?: Readonly<Record<string, string>>;
}

export interface VsCodeProfile {
  readonly userDataFolder: string;
  readonly extensionsFolder: string;
  readonly workspace: Workspace;
  readonly env: NodeJS.ProcessEnv;
  /** For the launcher to seed, as the web and the desktop keep it differently. */
  readonly storage: Readonly<Record<string, string>>;
}

const DEFAULT_SETTINGS: Settings = {
  'github.copilot.advanced.debug.overrideCapiUrl': '{llmUrl}',
  'github.copilot.advanced.debug.overrideProxyUrl': '{llmUrl}',
  'chat.allowAnonymousAccess': true,
  'chat.disableAIFeatures': false,
  'chat.mcp.enabled': false,
  // Newer versions take the first, older ones the second.
  'chat.permissions.default': 'autoApprove',
  'chat.tools.global.autoApprove': true,
  'workbench.startupEditor': 'none',
  // Each of these would wake up in the middle of some sample.
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'telemetry.telemetryLevel': 'off',
  'typescript.disableAutomaticTypeAcquisition': true,
  'workbench.enableExperiments': false,
};

const DEFAULT_STORAGE = {
  // Without it a new profile disables Copilot Chat.
  builtinChatExtensionEnablementMigration: 'true',
  'chat.tools.global.autoApprove.optIn': 'true',
};

/** Lays out a throwaway profile, home and workspace in `folder`. */
export async function createVsCodeProfile(
  folder: string,
  { llmUrl, settings }: LaunchRequest,
  options: VsCodeOptions,
): Promise<VsCodeProfile> {
  const userDataFolder = join(folder, 'data');
  const extensionsFolder = join(folder, 'extensions');
  const places = { home: join(folder, 'home'), temp: join(folder, 'tmp') };
  for (const place of Object.values(places)) await mkdir(place, { recursive: true });

  // A server reads application settings only from User and machine settings only from Machine,
  // and ignores a misplaced one without a word. Each setting goes in both.
  const json = JSON.stringify(fillSettings({ ...DEFAULT_SETTINGS, ...settings }, { llmUrl }), null, 2);
  for (const scope of ['User', 'Machine']) {
    await mkdir(join(userDataFolder, scope), { recursive: true });
    await writeFile(join(userDataFolder, scope, 'settings.json'), json);
  }
  await addExtensions(options.extensions ?? [], extensionsFolder);
  return {
    userDataFolder,
    extensionsFolder,
    workspace: await copyWorkspace(
      options.workspace ?? packagePath('fixtures/workspace'),
      join(folder, 'workspace'),
    ),
    env: hostEnvironment(llmUrl, places),
    storage: { ...DEFAULT_STORAGE, ...options.storage },
  };
}
