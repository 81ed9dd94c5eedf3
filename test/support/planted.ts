import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PLANTED = fileURLToPath(new URL('../../fixtures/planted', import.meta.url));

export const PAGE_CONFIG = join(PLANTED, 'chatrig.config.jsonc');
export const SERVER_CONFIG = join(PLANTED, 'server.config.jsonc');

/**
 * Writes a variant of `variants.txt`, or several joined by `+`, under `parent`: a static site, and a
 * checkout for `node server.js`.
 */
export function plantedBuild(variant: string, parent: string): string {
  const known = readFileSync(join(PLANTED, 'variants.txt'), 'utf8').match(/^\S+/gm);
  if (!variant.split('+').every((name) => known?.includes(name)))
    throw new Error(`The planted page has no variant ${variant}.`);
  const folder = join(parent, variant);
  cpSync(PLANTED, folder, { recursive: true, filter: (path) => !path.endsWith('.jsonc') });
  const source = readFileSync(join(PLANTED, 'variant.js'), 'utf8');
  writeFileSync(join(folder, 'variant.js'), source.replace("= 'clean'", `= '${variant}'`));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

/** Writes the planted page with stored chats into a folder. The setting `defect` plants those of its `defects.txt`. */
export function plantedChats(folder: string): string {
  cpSync(join(PLANTED, '../planted-chats'), folder, { recursive: true });
  cpSync(join(PLANTED, '../../node_modules/marked/lib/marked.esm.js'), join(folder, 'marked.esm.js'));
  return folder;
}
