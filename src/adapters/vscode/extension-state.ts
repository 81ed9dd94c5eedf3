import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { suggestNearest } from '../../core/nearest.ts';
import type { Settings } from '../../core/ports/build.ts';
import { fillSettings, fillText, type Placeholders } from '../launch/placeholders.ts';
import { readManifest } from '../system/read-manifest.ts';

/** What each extension, by its id, finds in its `ExtensionContext` at launch. */
export type ExtensionState = Readonly<
  Record<string, { readonly globalState?: Settings; readonly secrets?: Readonly<Record<string, string>> }>
>;

/** The state under the keys that VS Code keeps it by, for a profile whose extensions are in place. */
export function stateEntries(
  state: ExtensionState,
  extensionsFolder: string,
  values: Placeholders,
): Record<'storage' | 'secrets', Record<string, string>> {
  const entries: ReturnType<typeof stateEntries> = { storage: {}, secrets: {} };
  for (const [id, { globalState, secrets = {} }] of Object.entries(state)) {
    const extensionId = id.toLowerCase();
    const manifest = readManifest(join(extensionsFolder, encodeURIComponent(extensionId), 'package.json'));
    // Secrets go by the id in lower case, and global state by the id as the manifest spells it.
    const spelled = manifest?.publisher ? `${manifest.publisher}.${manifest.name}` : id;
    if (globalState) entries.storage[spelled] = JSON.stringify(fillSettings(globalState, values));
    for (const [key, secret] of Object.entries(secrets))
      entries.secrets[JSON.stringify({ extensionId, key })] = fillText(secret, values);
  }
  return entries;
}

/** No error, as the extension may be built in, or be loaded on the other side of a comparison only. */
export function strayStateWarnings(state: ExtensionState = {}, loadedIds: readonly string[]): string[] {
  const loaded = loadedIds.map(decodeURIComponent);
  return Object.keys(state)
    .filter((id) => !loaded.includes(id.toLowerCase()))
    .map((id) => {
      const remedy = loaded.length > 0 ? suggestNearest(id, loaded) : 'Load it with --extension.';
      return `Warning: extensionState has "${id}", which is none of the extensions given. ${remedy}`;
    });
}

/** Runs store it, so of the secrets it has only the names. */
export function stateFingerprint(state: ExtensionState): string {
  const open = Object.entries(state).map(([id, { globalState, secrets = {} }]) => [
    id,
    globalState,
    Object.keys(secrets),
  ]);
  return createHash('sha256').update(JSON.stringify(open)).digest('hex').slice(0, 16);
}
