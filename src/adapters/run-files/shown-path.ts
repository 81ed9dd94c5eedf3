import { relative, resolve } from 'node:path';

/** A path as the user would type it in the working folder. */
export function shownPath(path: string): string {
  const near = relative(resolve(), resolve(path));
  return near.startsWith('..') ? resolve(path) : near || '.';
}
