import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { configSchema } from './config-schema.ts';
import { readJsonc } from './read-jsonc.ts';

export const CONFIG_FILE = 'chatrig.config.jsonc';

export type Config = z.output<typeof configSchema> & {
  /** Absent when there is no config file. */
  readonly path?: string;
  /** What the config's paths are relative to. */
  readonly folder: string;
};

/** Reads the named config, or else the one in the working folder if there is one. */
export async function loadConfig(named: string | undefined): Promise<Config> {
  const path = named ?? (existsSync(CONFIG_FILE) ? CONFIG_FILE : undefined);
  if (path === undefined) return { folder: resolve() };
  return { ...(await readJsonc(path, configSchema)), path: resolve(path), folder: dirname(resolve(path)) };
}
