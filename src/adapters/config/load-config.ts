import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import type { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import { configSchema } from './config-schema.ts';
import { readJsonc } from './read-jsonc.ts';

export const CONFIG_FILE = 'chatrig.config.jsonc';
const NEAR_MISS = /^\.?chatrig\.config\.(json[c5]?(\.txt)?|[cm]?[jt]s|ya?ml|toml)$/i;

export type Config = z.output<typeof configSchema> & {
  /** Absent when there is no config file. */
  readonly path?: string;
  /** What the config's paths are relative to. */
  readonly folder: string;
};

/** Reads the named config, or else the one in `cwd` if there is one. */
export async function loadConfig(named: string | undefined, cwd = resolve()): Promise<Config> {
  const path = named ?? configIn(cwd);
  if (path === undefined) return { folder: cwd };
  return { ...(await readJsonc(path, configSchema)), path: resolve(path), folder: dirname(resolve(path)) };
}

/** A config under a name that is nearly right is refused: passed over, its thresholds would silently not apply. */
function configIn(cwd: string): string | undefined {
  const path = relative('.', join(cwd, CONFIG_FILE));
  if (existsSync(path)) return path;
  const misnamed = readdirSync(cwd).find((name) => NEAR_MISS.test(name));
  if (misnamed === undefined) return undefined;
  throw new ChatrigError(
    'input',
    `${misnamed} looks like a config, but only ${CONFIG_FILE} is read unasked.`,
    {
      hint: 'Rename it, or name it with --config. It must hold JSON, which may have comments.',
    },
  );
}
