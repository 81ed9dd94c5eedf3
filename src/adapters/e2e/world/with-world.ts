import { copyFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { HostOptions } from '../../hosts/host-for-build.ts';
import { COPILOT_CHAT_ID } from '../../install/vscode-desktop.ts';
import { packagePath } from '../../system/package-path.ts';
import { inTempFolder } from '../../system/temp-folder.ts';
import { extensionIds } from '../../vscode/vscode-extensions.ts';
import { manifestFor } from './manifest.ts';
import { FOLDER_URI, WORLD_FILE, WORLD_ID } from './names.ts';
import type { World } from './world-schema.ts';

const BUILT_IN_PROVIDERS: Readonly<Record<string, string>> = {
  github: 'vscode.github-authentication',
  'github-enterprise': 'vscode.github-authentication',
  microsoft: 'vscode.microsoft-authentication',
};

/** Runs `work` with host options that add the mock world to a VS Code. */
export async function withWorld<Result>(
  world: World,
  options: HostOptions,
  work: (options: HostOptions) => Promise<Result>,
): Promise<Result> {
  return inTempFolder(async (folder) => {
    await copyFile(packagePath('dist/world/main.js'), join(folder, 'main.js'));
    await writeFile(join(folder, 'package.json'), JSON.stringify(manifestFor(world)));
    await writeFile(join(folder, WORLD_FILE), JSON.stringify(world));
    const extensions = [...(options.extensions ?? []), folder];
    return work({
      ...options,
      extensions,
      proposedApi: [WORLD_ID],
      folderUri: world.files && FOLDER_URI,
      storage: { ...storageFor(world, await extensionIds(extensions)), ...options.storage },
    });
  });
}

function storageFor({ account, replies }: World, extensions: readonly string[]): Record<string, string> {
  // What the world stands in for must not run too.
  const replaced = [replies && COPILOT_CHAT_ID, account && BUILT_IN_PROVIDERS[account.provider]];
  const allowed = extensions.map((id) => ({ id, name: id, allowed: true }));
  return {
    'extensionsIdentifiers/disabled': JSON.stringify(replaced.flatMap((id) => (id ? { id } : []))),
    // Without it, VS Code asks the user before an extension gets the session.
    ...(account && { [`${account.provider}-${account.name}`]: JSON.stringify(allowed) }),
  };
}
