import { ChatrigError } from '../../core/errors.ts';
import { runChild } from '../system/child.ts';
import { findProgram } from '../system/find-program.ts';
import { canInstallDebianPackages, installDebianPackages } from './debian.ts';
import type { InstallOptions } from './install-options.ts';

/** With all that they depend on, these have every library that Electron is linked to. */
const PACKAGES = ['libgtk-3-0', 'libnss3', 'libasound2', 'libgbm1'];
/** Their names from Ubuntu 24.04 and Debian 13 on, where apt refuses `libasound2` or takes a stand-in for it. */
const RENAMED = ['libgtk-3-0t64', 'libnss3', 'libasound2t64', 'libgbm1'];

/** Sees that Linux has the libraries which an Electron needs: installs Debian's for root, or says what is missing. */
export async function ensureElectronLibraries(
  executable: string,
  options: InstallOptions = {},
): Promise<void> {
  const { env = process.env, signal } = options;
  const outputOf = async (command: string, ...args: string[]): Promise<string> => {
    if (!findProgram(command, env)) return '';
    // ldd fails for a script, of which nothing can be known.
    const output = await runChild({ name: command, command, args, env, signal }).catch(() => '');
    signal?.throwIfAborted();
    return output;
  };
  const findMissing = async (): Promise<string[]> => [
    ...new Set((await outputOf('ldd', executable)).match(/\S+(?= => not found)/g)),
  ];
  const packages = async (): Promise<string[]> =>
    (await outputOf('apt-cache', 'show', 'libasound2t64')).includes('Package:') ? RENAMED : PACKAGES;

  let missing = await findMissing();
  if (missing.length > 0 && canInstallDebianPackages(env)) {
    await installDebianPackages(packages, options);
    missing = await findMissing();
  }
  if (missing.length === 0) return;
  throw new ChatrigError(
    'install',
    `${executable} needs system libraries that are missing: ${missing.join(', ')}.`,
    {
      hint: findProgram('apt-get', env)
        ? `Run \`sudo apt-get install ${(await packages()).join(' ')}\`.`
        : "Install GTK 3, NSS, ALSA and GBM with the system's package manager.",
    },
  );
}
