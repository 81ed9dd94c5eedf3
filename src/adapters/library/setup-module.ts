import { existsSync } from 'node:fs';
import { createJiti } from 'jiti';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { readText } from '../config/read-text.ts';
import type { PageSetup } from '../page/surfaces/surface.ts';

const FORM =
  'It should have `export default async (page, { llmUrl }) => { ... }`, where page is a Playwright Page.';

/** Loads the config's `surface.setup`. */
export async function loadSetupModule(path: string): Promise<PageSetup> {
  if (!existsSync(path)) throw new ChatrigError('input', `The set-up module ${path} does not exist.`);
  const source = await readText(path);
  let setup: unknown;
  try {
    const exported = await createJiti(path, { fsCache: false }).evalModule(source, {
      filename: path,
      async: true,
    });
    setup = Reflect.get(Object(exported), 'default') ?? exported;
  } catch (cause) {
    throw new ChatrigError('input', `Cannot load ${path}: ${messageOf(cause)}`, { hint: FORM, cause });
  }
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
