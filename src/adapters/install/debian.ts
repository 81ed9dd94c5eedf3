import { runChild } from '../system/child.ts';
import { findProgram } from '../system/find-program.ts';
import type { InstallOptions } from './install-options.ts';

export function canInstallDebianPackages(env: NodeJS.ProcessEnv = process.env): boolean {
  return process.getuid?.() === 0 && findProgram('apt-get', env) !== undefined;
}

export async function installDebianPackages(
  names: readonly string[],
  options: InstallOptions,
): Promise<void> {
  options.onStatus?.(`Installing ${names.join(', ')} with apt-get.`);
  const aptGet = (...args: string[]): Promise<string> =>
    runChild({
      name: `apt-get ${args[0]}`,
      command: 'apt-get',
      args: [...args, '-o', 'DPkg::Lock::Timeout=300'],
      env: { ...(options.env ?? process.env), DEBIAN_FRONTEND: 'noninteractive' },
      // No signal: dpkg, once killed, leaves the system's packages in need of repair.
      failure: { hint: `Install ${names.join(', ')} yourself, then try again.` },
    });
  // One unreachable source fails the update, though the others may have all that is needed.
  await aptGet('update').catch(() => {});
  options.signal?.throwIfAborted();
  await aptGet('install', '--yes', '--no-install-recommends', ...names);
}
