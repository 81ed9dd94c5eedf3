import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readManifest } from '../system/read-manifest.ts';

/**
 * Where a file of a VS Code extension would be once installed. Node reports a linked folder under its
 * real path, so its functions would otherwise not match those of the same extension from a .vsix.
 */
export function installedUrl(url: URL): URL {
  if (url.protocol !== 'file:') return url;
  const file = fileURLToPath(url);
  for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
    const { publisher, name, engines } = readManifest(join(folder, 'package.json')) ?? {};
    if (!publisher || !name || !engines?.vscode) continue;
    const installed = new URL('file:///');
    installed.pathname = `/extensions/${`${publisher}.${name}`.toLowerCase()}/${relative(folder, file)}`;
    return installed;
  }
  return url;
}
