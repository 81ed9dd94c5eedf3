import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { aFolderWith } from './machine.ts';

/** Writes texts or bytes into a folder that goes when the test ends. Returns a function that gives their paths. */
export function someFiles(files = {}) {
  const folder = aFolderWith();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name = '') => join(folder, name);
}
