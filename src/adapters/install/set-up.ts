import { findProgram } from '../system/find-program.ts';
import { ensureChromium } from './chromium.ts';
import { installCodeServer, nodeForCodeServer, PINNED_CODE_SERVER } from './code-server.ts';
import { canInstallDebianPackages, installDebianPackages } from './debian.ts';
import type { InstallOptions } from './install-options.ts';
import { ensureStockElectron } from './stock-electron.ts';
import { ensureXvfb, needsXvfb } from './xvfb.ts';

type SetUpOptions = InstallOptions & { readonly forTests?: boolean };

/** Installs what the default run launches, and with `forTests` what the project's tests launch. */
export async function setUp(options: SetUpOptions): Promise<void> {
  // A failure of one waits for the other, since apt-get must not be left running.
  const outcomes = await Promise.allSettled([installSystemPrograms(options), installVsCode(options)]);
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

/** One after another, because any of them may need apt-get. */
async function installSystemPrograms(options: SetUpOptions): Promise<void> {
  await ensureChromium(options);
  if (!options.forTests) return;
  await ensureStockElectron(options);
  if (needsXvfb(options.env)) await ensureXvfb(options);
  // For the video of a failed journey.
  if (!findProgram('ffmpeg', options.env) && canInstallDebianPackages(options.env)) {
    await installDebianPackages(['ffmpeg'], options);
  }
}

async function installVsCode(options: InstallOptions): Promise<void> {
  const root = await installCodeServer(PINNED_CODE_SERVER.replace('code-server@', ''), options);
  await nodeForCodeServer(root, options);
}
