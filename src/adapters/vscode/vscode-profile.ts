import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Page } from 'playwright';
import type { Settings } from '../../core/ports/build.ts';
import { createHostEnvironment } from '../launch/host-environment.ts';
import type { LauncherOptions, Workspace } from '../launch/launcher.ts';
import { fillSettings, type Placeholders } from '../launch/placeholders.ts';
import { copyWorkspace } from '../launch/workspace-copy.ts';
import { packagePath } from '../system/package-path.ts';
import { COPILOT_SETTINGS, copilotStorage, copilotVariables } from './copilot-automation.ts';
import { type ExtensionState, stateEntries } from './extension-state.ts';
import { addExtensions, extensionIds } from './vscode-extensions.ts';
import { KEYBINDINGS } from './workbench.ts';

export interface VsCodeOptions extends LauncherOptions {
  /** The folder that each launch gets a copy of; by default the bundled workspace. */
  readonly workspace?: string;
  /** Opened in place of that copy: a folder that an extension provides, such as `mock-fs://mock-repo/mock-repo`. */
  readonly folderUri?: string;
  /** The ids of extensions that may use proposed API. code-server lets all of them. */
  readonly proposedApi?: readonly string[];
  /** Entries for VS Code's application storage, put there before it starts. */
  readonly storage?: Readonly<Record<string, string>>;
  readonly extensionState?: ExtensionState;
  /** Added to the allow-listed environment of VS Code or an Electron app, with placeholders filled in. */
  readonly env?: Readonly<Record<string, string>>;
  /** Lets Playwright see and route code-server's requests, which slows the page. */
  readonly networkEvents?: boolean;
  /** Adds a helper extension, through which the harness reaches the `vscode` API. */
  readonly bridge?: boolean;
  /** Keeps desktop VS Code out of its smoke-test mode, in which it shows no notification. */
  readonly showsNotifications?: boolean;
  /** Makes code-server a development host: prepares its page, and gives the entries of the URL's payload. */
  readonly developmentPayload?: (page: Page, host: string) => Promise<readonly (readonly [string, string])[]>;
}

export interface VsCodeProfile {
  readonly userDataFolder: string;
  readonly extensionsFolder: string;
  readonly workspace: Workspace;
  readonly env: NodeJS.ProcessEnv;
  /** For the launcher to seed, as the web and the desktop keep it differently. */
  readonly storage: Readonly<Record<string, string>>;
  readonly secrets: Readonly<Record<string, string>>;
}

const DEFAULT_SETTINGS: Settings = {
  ...COPILOT_SETTINGS,
  'workbench.startupEditor': 'none',
  // That entry repeats whatever was typed, so a command that does not exist would seem to.
  'workbench.commandPalette.showAskInChat': false,
  // Each of these would wake up in the middle of some sample.
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'remote.autoForwardPorts': false,
  'telemetry.telemetryLevel': 'off',
  'typescript.disableAutomaticTypeAcquisition': true,
  'workbench.enableExperiments': false,
};

/** Lays out a throwaway profile, home and workspace in `folder`. */
export async function createVsCodeProfile(
  folder: string,
  settings: Settings,
  values: Placeholders,
  options: VsCodeOptions,
): Promise<VsCodeProfile> {
  const userDataFolder = join(folder, 'data');
  const extensionsFolder = join(folder, 'extensions');

  // A server reads application settings only from User and machine settings only from Machine,
  // and ignores a misplaced one without a word. Each setting goes in both.
  const json = JSON.stringify(fillSettings({ ...DEFAULT_SETTINGS, ...settings }, values), null, 2);
  for (const scope of ['User', 'Machine']) {
    await mkdir(join(userDataFolder, scope), { recursive: true });
    await writeFile(join(userDataFolder, scope, 'settings.json'), json);
  }
  await writeFile(join(userDataFolder, 'User', 'keybindings.json'), JSON.stringify(KEYBINDINGS));
  await addExtensions(options.extensions ?? [], extensionsFolder);
  const ids = (await extensionIds(options.extensions)).map(decodeURIComponent);
  const state = stateEntries(options.extensionState ?? {}, extensionsFolder, values);
  return {
    userDataFolder,
    extensionsFolder,
    workspace: await copyWorkspace(
      options.workspace ?? packagePath('fixtures/workspace'),
      join(folder, 'workspace'),
    ),
    env: await createHostEnvironment(folder, values, { ...copilotVariables(values.llmUrl), ...options.env }),
    // With Copilot's entries, VS Code would start it in spite of that setting.
    storage: {
      ...(settings['chat.disableAIFeatures'] !== true && copilotStorage(ids)),
      ...state.storage,
      ...options.storage,
    },
    secrets: state.secrets,
  };
}
