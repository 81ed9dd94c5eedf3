import { join } from 'node:path';
import { runChild } from '../system/child.ts';
import { findProgram } from '../system/find-program.ts';
import type { InstallOptions } from './install-options.ts';

export function hasMicromamba(env?: NodeJS.ProcessEnv): boolean {
  return findProgram('micromamba', env) !== undefined;
}

/** Runs micromamba on conda-forge alone, keeping all that it writes inside `scratch`. */
export function micromamba(
  args: readonly string[],
  scratch: string,
  options: InstallOptions,
): Promise<string> {
  return runChild({
    name: `micromamba ${args[0]}`,
    command: 'micromamba',
    args: [...args, '--yes', '--override-channels', '--channel', 'conda-forge'],
    env: {
      ...(options.env ?? process.env),
      MAMBA_ROOT_PREFIX: join(scratch, 'mamba'),
      MAMBA_REGISTER_ENVS: 'false',
    },
    signal: options.signal,
  });
}
