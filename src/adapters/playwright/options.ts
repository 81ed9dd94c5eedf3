import { resolve } from 'node:path';
import { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import type { Given } from '../../core/given.ts';
import { appSchema, selectors } from '../config/app-schema.ts';
import { checkValue } from '../config/check-value.ts';
import { loadConfig } from '../config/load-config.ts';
import { withoutUndefined } from '../config/option.ts';
import { LAUNCH } from '../config/options.ts';
import { openProject, type Project } from '../library/project.ts';

const optionsSchema = z.strictObject({
  mock: LAUNCH.mock.schema.optional(),
  routes: appSchema.shape.routes,
  timeoutSeconds: LAUNCH.timeoutSeconds.schema.optional(),
  /** A config's path, from the folder of Playwright's own. By default `chatrig.config.jsonc`, if it is there. */
  config: z.string().optional(),
  /** Where the chat is in the page. */
  surface: z.strictObject(selectors).optional(),
  /** A fixed port for the mock, for a server that is started before the tests. They must then run in one worker. */
  port: z.int().min(1).max(65_535).optional(),
});

/** They win over the config's keys of the same names. */
export interface ChatrigOptions extends Given<z.input<typeof optionsSchema>> {}

export async function fixtureProject(given: ChatrigOptions, cwd: string): Promise<Project<typeof LAUNCH>> {
  const { config: named, port, ...own } = checkValue(given, optionsSchema, () => 'chatrigOptions');
  const config = { ...(await loadConfig(named && resolve(cwd, named), cwd)), ...withoutUndefined(own) };
  return openProject('chatrigOptions', LAUNCH, {}, { config, cwd });
}

/** For `catch`. Playwright shows only an error's message. */
export function withRemedy(error: unknown): never {
  if (!(error instanceof ChatrigError)) throw error;
  const lines = [error.message, error.hint, error.log && `Recent log:\n${error.log}`];
  throw new ChatrigError(error.code, lines.filter(Boolean).join('\n'), { hint: error.hint, log: error.log });
}

/** An older one ignores `filter({ visible })`, and would press hidden controls. Not every package manager enforces the peer's range. */
export function checkPlaywrightVersion(version: string): void {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major === 1 && minor < 51)
    throw new Error(
      `chatrig needs Playwright 1.51 or later, and this is ${version}. Update @playwright/test.`,
    );
}
