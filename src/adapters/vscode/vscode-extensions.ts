import { createWriteStream, existsSync, statSync } from 'node:fs';
import { mkdir, rename, symlink } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import yauzl from 'yauzl';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import type { Build } from '../../core/ports/build.ts';
import { hashFiles } from '../system/folder-hash.ts';
import { readManifest } from '../system/read-manifest.ts';
import { inTempFolder } from '../system/temp-folder.ts';
import { type ExtensionState, stateFingerprint, strayStateWarnings } from './extension-state.ts';

interface ExtensionOptions {
  readonly extensions?: readonly string[];
  readonly extensionState?: ExtensionState;
  readonly onStatus?: (message: string) => void;
}

const HINT = "Give a .vsix file, or the folder that holds the extension's package.json.";

/** The id of each extension, in lower case. Throws for anything that VS Code would not load. */
export async function extensionIds(paths: readonly string[] = []): Promise<string[]> {
  const ids: string[] = [];
  for (const path of paths) {
    if (!existsSync(path))
      throw new ChatrigError('usage', `The extension ${path} does not exist.`, { hint: HINT });
    const id = statSync(path).isDirectory() ? idOf(path, path) : await idOfVsix(path);
    if (ids.includes(id)) {
      throw new ChatrigError('usage', `The extension ${id} is given twice.`, { hint: `Leave out ${path}.` });
    }
    ids.push(id);
  }
  return ids;
}

/** Gives their ids, and warns of state that is for none of them. */
export async function checkExtensionOptions(options: ExtensionOptions): Promise<string[]> {
  const ids = await extensionIds(options.extensions);
  for (const warning of strayStateWarnings(options.extensionState, ids)) options.onStatus?.(warning);
  return ids;
}

/** A side's own version of an extension takes the place of the one that both sides have. */
export async function withOwnVersions(shared: readonly string[], own: readonly string[]): Promise<string[]> {
  const [sharedIds, ownIds] = [await extensionIds(shared), await extensionIds(own)];
  return [...shared.filter((_, index) => !ownIds.includes(sharedIds[index] ?? '')), ...own];
}

/** A published build is no longer one once it runs the user's own code. */
export async function withExtensions(build: Build, options: ExtensionOptions): Promise<Build> {
  const { extensions: paths = [], extensionState } = options;
  const stored = extensionState ? ` ${stateFingerprint(extensionState)}` : '';
  if (paths.length === 0) return { ...build, fingerprint: build.fingerprint + stored };
  const code = await hashFiles(paths, ['node_modules', '.vscode-test']);
  // Two sides may differ in nothing else.
  const product = [build.product, ...paths.map((path) => basename(resolve(path)))].join(' + ');
  return { ...build, product, fingerprint: `${build.fingerprint} ${code}${stored}`, released: false };
}

/** Links folders and unpacks .vsix files into a new profile's extensions folder. */
export async function addExtensions(paths: readonly string[], extensionsFolder: string): Promise<void> {
  await mkdir(extensionsFolder, { recursive: true });
  for (const path of paths) {
    const isFolder = statSync(path).isDirectory();
    const source = isFolder ? resolve(path) : await unpackVsix(path, join(extensionsFolder, '.unpacking'));
    const target = join(extensionsFolder, idOf(source, path));
    // A junction needs no privilege on Windows.
    await (isFolder ? symlink(source, target, 'junction') : rename(source, target));
  }
}

async function idOfVsix(vsix: string): Promise<string> {
  return inTempFolder(async (scratch) => idOf(await unpackVsix(vsix, scratch, 'package.json'), vsix));
}

function idOf(folder: string, givenAs: string): string {
  const manifest = readManifest(join(folder, 'package.json'));
  // VS Code skips such an extension without a word.
  if (!manifest?.name || !manifest.version || !manifest.engines?.vscode) {
    throw new ChatrigError(
      'input',
      `${givenAs} is not an extension: it needs a package.json with name, version and engines.vscode.`,
      { hint: HINT },
    );
  }
  return encodeURIComponent(`${manifest.publisher ?? 'undefined_publisher'}.${manifest.name}`.toLowerCase());
}

/** Not by extract-zip, which hangs from Node 24.16 on. */
async function unpackVsix(vsix: string, folder: string, only?: string): Promise<string> {
  try {
    // yauzl refuses entries whose names would leave the folder.
    const zip = await yauzl.openPromise(vsix);
    for await (const entry of zip.eachEntry()) {
      const name = /^extension\/(.*[^/])$/.exec(entry.fileName)?.[1];
      if (name === undefined || (only !== undefined && name !== only)) continue;
      const file = join(folder, name);
      await mkdir(dirname(file), { recursive: true });
      const mode = ((entry.externalFileAttributes >>> 16) & 0o777) | 0o644;
      await pipeline(await zip.openReadStreamPromise(entry), createWriteStream(file, { mode }));
    }
    return folder;
  } catch (cause) {
    throw new ChatrigError('input', `Cannot unpack ${vsix}: ${messageOf(cause)}`, { hint: HINT, cause });
  }
}
