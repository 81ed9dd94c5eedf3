import { dirname, join, resolve } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import { runChild } from '../system/child.ts';
import { quoted } from '../system/quoted.ts';
import { enclosingCheckout } from './desktop-layout.ts';
import type { InstallOptions } from './install-options.ts';
import { vsCodeIn } from './vscode-desktop.ts';

/** Packages the VS Code checkout at or above `folder`, and gives the executable to use as a build. */
export async function productionBuild(folder: string, options: InstallOptions = {}): Promise<string> {
  const checkout = enclosingCheckout(resolve(folder));
  if (!checkout) {
    throw new ChatrigError(
      'usage',
      `--production-build needs a VS Code checkout, and ${folder} is not in one.`,
      {
        hint: 'Run it in a checkout, or give a packaged build with --build.',
      },
    );
  }
  const packaged = join(dirname(checkout), `VSCode-${process.platform}-${process.arch}`);
  options.onStatus?.(`Packaging ${checkout} with gulp. This takes some minutes.`);
  // A failure is final even when an executable is there: it may be from an earlier commit.
  await runChild({
    name: '`npm run gulp -- vscode`',
    command: 'npm',
    args: ['run', 'gulp', '--', 'vscode'],
    cwd: checkout,
    env: options.env,
    signal: options.signal,
    failure: { hint: `Mend the build. If the package is usable as it is, pass --build ${quoted(packaged)}` },
  });
  return vsCodeIn(packaged, `${packaged}, which gulp should have written,`).executable;
}
