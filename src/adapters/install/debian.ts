import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { findProgram } from '../system/find-program.ts';
import type { InstallOptions } from './install-options.ts';

export function canInstallDebianPackages(env: NodeJS.ProcessEnv = process.env): boolean {
  return process.getuid?.() === 0 && findProgram('apt-get', env) !== undefined;
}

/** A function for `packages` is asked once apt's lists are up to date. */
export async function installDebianPackages(
  packages: readonly string[] | (() => Promise<readonly string[]>),
  options: InstallOptions,
): Promise<void> {
  const env = { ...(options.env ?? process.env), DEBIAN_FRONTEND: 'noninteractive' };
  // Unlike every other child it is never killed, which would leave the system's packages in need of repair.
  const aptGet = (...args: string[]): Promise<unknown> =>
    promisify(execFile)('apt-get', [...args, '-o', 'DPkg::Lock::Timeout=300'], { env, maxBuffer: Infinity });
  // One unreachable source fails the update, though the others may have all that is needed.
  await aptGet('update').catch(() => {});
  options.signal?.throwIfAborted();
  const names = typeof packages === 'function' ? await packages() : packages;
  options.onStatus?.(`Installing ${names.join(', ')} with apt-get.`);
  await aptGet('install', '--yes', '--no-install-recommends', ...names).catch((cause: unknown) => {
    options.signal?.throwIfAborted();
    throw new ChatrigError('install', `apt-get could not install ${names.join(', ')}.`, {
      hint: 'Install that yourself, then try again.',
      log: messageOf(cause),
      cause,
    });
  });
}
