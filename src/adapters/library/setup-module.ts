import { existsSync } from 'node:fs';
import { createJiti } from 'jiti';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { importText } from '../config/import-text.ts';
import { readText } from '../config/read-text.ts';
import type { PageSetup } from '../host/surfaces/surface.ts';

const FORM =
  'It should have `export default async (page, { llmUrl }) => { ... }`, where page is a Playwright Page.';

/** Loads the config's `surface.setup`. */
export async function loadSetupModule(path: string): Promise<PageSetup> {
  if (!existsSync(path)) throw new ChatrigError('input', `The set-up module ${path} does not exist.`);
  const setup: unknown = await importText(createJiti(path, { fsCache: false }), path, await readText(path))
    .then((exported) => Reflect.get(Object(exported), 'default') ?? exported)
    .catch((cause: unknown) => {
      throw new ChatrigError('input', `Cannot load ${path}: ${messageOf(cause)}`, { hint: FORM, cause });
    });
  if (typeof setup !== 'function')
    throw new ChatrigError('input', `${path} exports no function.`, { hint: FORM });
  return async (page, context) => {
    try {
      await setup(page, context);
    } catch (cause) {
      throw new ChatrigError('host', `The set-up module ${path} failed: ${messageOf(cause)}`, { cause });
    }
  };
}
