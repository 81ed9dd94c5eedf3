import { delimiter, isAbsolute, join } from 'node:path';
import type { Repository } from './repository.ts';

/** They say where programs and packages are, and `npx` or an active Python environment point them at the working tree. */
const SEARCH_PATHS = /^(?:PATH|NODE_PATH|PYTHONPATH|VIRTUAL_ENV|CONDA_PREFIX)$/i;

/**
 * Those variables, pointed at the checkout. With `fallsBack`, a program that the checkout lacks is still
 * found in the working tree, which is safe only for a command that installs nothing.
 */
export function checkoutEnv(repository: Repository, root: string, fallsBack = false): Record<string, string> {
  const changed = Object.entries(process.env).flatMap(([name, value = '']) => {
    if (!SEARCH_PATHS.test(name)) return [];
    const folders = value.split(delimiter).flatMap((folder) => {
      const below = isAbsolute(folder) ? repository.within(folder) : undefined;
      if (below === undefined) return folder;
      return [join(root, below), ...(fallsBack && /^path$/i.test(name) ? [folder] : [])];
    });
    return folders.join(delimiter) === value ? [] : [[name, folders.join(delimiter)]];
  });
  return Object.fromEntries(changed);
}
