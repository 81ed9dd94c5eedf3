import { resolve } from 'node:path';
import { z } from 'zod';
import type { Given } from '../../core/given.ts';
import { checkValue } from '../config/check-value.ts';
import { configSchema, selectors } from '../config/config-schema.ts';
import { type Config, loadConfig } from '../config/load-config.ts';
import { withoutUndefined } from '../library/project.ts';

const optionsSchema = configSchema.pick({ mock: true, routes: true, timeoutSeconds: true }).extend({
  /** A config's path, from the folder of Playwright's own. By default `chatrig.config.jsonc`, if it is there. */
  config: z.string().optional(),
  /** Where the chat is in the page. */
  surface: z.strictObject(selectors).optional(),
  /** A fixed port for the mock, for a server that is started before the tests. They must then run in one worker. */
  port: z.int().min(1).max(65_535).optional(),
});

/** They win over the config's keys of the same names. */
export interface ChatrigOptions extends Given<z.input<typeof optionsSchema>> {}

export type FixtureConfig = Config & { readonly port?: number };

export async function fixtureConfigOf(given: ChatrigOptions, folder: string): Promise<FixtureConfig> {
  const { config: named, ...own } = checkValue(given, optionsSchema, () => 'chatrigOptions');
  return { ...(await loadConfig(named && resolve(folder, named), folder)), ...withoutUndefined(own) };
}
