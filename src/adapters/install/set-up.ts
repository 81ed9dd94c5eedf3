import { findProgram } from '../system/find-program.ts';
import { ensureChromium } from './chromium.ts';
import { installCodeServer, nodeForCodeServer, PINNED_CODE_SERVER } from './code-server.ts';
import { canInstallDebianPackages, installDebianPackages } from './debian.ts';
import type { InstallOptions } from './install-options.ts';
import { ensureStockElectron } from './stock-electron.ts';
import { ensureXvfb, needsXvfb } from './xvfb.ts';

/** Installs what the default run launches, and with `forTests` what the project's tests launch. */
export async function setUp(options: InstallOptions & { readonly forTests?: boolean }): Promise<void> {
  await ensureChromium(options);
  const root = await installCodeServer(PINNED_CODE_SERVER.replace('code-server@', ''), options);
  await nodeForCodeServer(root, options);
  if (!options.forTests) return;
  await ensureStockElectron(options);
  if (needsXvfb(options.env)) await ensureXvfb(options);
  // For the video of a failed journey.
  if (!findProgram('ffmpeg', options.env) && canInstallDebianPackages(options.env)) {
    await installDebianPackages(['ffmpeg'], options);
  }
}
