import { ChatrigError } from '../../core/errors.ts';
import { findProgram } from '../system/find-program.ts';
import { canInstallDebianPackages, installDebianPackages } from './debian.ts';
import type { InstallOptions } from './install-options.ts';

export function needsXvfb(env: NodeJS.ProcessEnv = process.env): boolean {
  return process.platform === 'linux' && !env.DISPLAY;
}

/** The machine's Xvfb; else Debian's, for root. */
export async function ensureXvfb(options: InstallOptions = {}): Promise<string> {
  if (!findProgram('Xvfb', options.env) && canInstallDebianPackages(options.env)) {
    await installDebianPackages(['xvfb'], options);
  }
  const xvfb = findProgram('Xvfb', options.env);
  if (xvfb) return xvfb;
  throw new ChatrigError('install', 'A desktop app needs a display, and there is neither one nor Xvfb.', {
    hint: 'Install Xvfb (`sudo apt-get install xvfb`), or set DISPLAY.',
  });
}
