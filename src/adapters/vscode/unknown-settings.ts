import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../core/ports/build.ts';

const BUNDLES = ['out/vs/code/browser/workbench/workbench.js', 'out/vs/workbench/workbench.desktop.main.js'];
/** The code joins these to the rest of a setting's name only when it runs. */
const PREFIX_ADDED_LATER = /^(editor|diffEditor|github\.copilot)\./;

/**
 * Warns of settings whose names appear nowhere in a packaged VS Code or its extensions. VS Code
 * ignores a misspelt one, and a comparison of its two values would then pass for no good reason.
 */
export class UnknownSettingsCheck {
  readonly #checked = new Set<string>();
  readonly #label: string;
  readonly #warn: ((message: string) => void) | undefined;

  constructor(label: string, warn?: (message: string) => void) {
    this.#label = label;
    this.#warn = warn;
  }

  async run(settings: Settings, vsCodeRoot: string, extensionsFolder: string): Promise<void> {
    // A key in brackets holds one language's settings.
    let unknown = Object.keys(settings).filter((key) => !this.#checked.has(key) && !key.startsWith('['));
    const bundle = BUNDLES.map((path) => join(vsCodeRoot, path)).find(existsSync);
    if (!this.#warn || !bundle || unknown.length === 0) return;
    for (const key of unknown) this.#checked.add(key);

    const files = [bundle];
    for (const folder of [join(vsCodeRoot, 'extensions'), extensionsFolder]) {
      for (const name of await readdir(folder).catch(() => [])) {
        files.push(join(folder, name, 'package.json'));
        // Copilot reads settings that it does not declare.
        if (name.includes('copilot')) files.push(join(folder, name, 'dist/extension.js'));
      }
    }
    for (const file of files) {
      const text = await readFile(file).catch(() => undefined);
      const has = (name: string): boolean => text?.includes(`"${name}"`) === true;
      unknown = unknown.filter((key) => !has(key) && !has(key.replace(PREFIX_ADDED_LATER, '')));
      if (unknown.length === 0) return;
    }
    for (const key of unknown) {
      this.#warn(`Warning: ${this.#label} seems to have no setting "${key}", so it may change nothing.`);
    }
  }
}
