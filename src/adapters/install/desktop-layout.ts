import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import type { BuildMode } from '../../core/ports/build.ts';
import { readManifest } from '../system/read-manifest.ts';
import { electronOf } from './project-electron.ts';

export interface DesktopApp {
  readonly executable: string;
  /** The folder or archive that holds the app's code, where it is known. */
  readonly code: string | undefined;
  /** True when the executable is a bare Electron, which must be told where `code` is. */
  readonly unpackaged: boolean;
  readonly isVsCode: boolean;
  readonly mode: BuildMode;
}

/** What a checkout's build needs. A packaged build that gets them never shows its window. */
export const DEV_VARIABLES = { VSCODE_DEV: '1', VSCODE_CLI: '1', NODE_ENV: 'development' };

/**
 * The desktop app that `path` stands for: an executable, VS Code's `bin/code` script, an install
 * folder, a macOS bundle, a VS Code checkout, or a project that depends on Electron.
 */
export function findDesktopApp(
  path: string,
  platform: NodeJS.Platform = process.platform,
): DesktopApp | undefined {
  const real = realpathSync(path);
  if (statSync(real).isFile()) return fromFile(real, platform);
  if (isVsCodeCheckout(real)) return devBuildOf(real, platform);

  const electron = electronOf(real, platform);
  if (electron) return unpackagedApp(electron, real);
  const bundle = [real, ...entriesOf(real)].find((entry) => existsSync(join(entry, 'Contents/MacOS')));
  const executable = bundle ? executableOfBundle(bundle) : executableOfInstall(real, platform);
  return executable === undefined ? undefined : fromFile(executable, platform);
}

export function unpackagedApp(electron: string, appFolder: string): DesktopApp {
  return { executable: electron, code: appFolder, unpackaged: true, isVsCode: false, mode: 'dev' };
}

function isVsCodeCheckout(folder: string): boolean {
  return existsSync(join(folder, 'product.json')) && existsSync(join(folder, 'src/vs/workbench'));
}

/** The VS Code checkout that `folder` is, or is inside. */
export function enclosingCheckout(folder: string): string | undefined {
  if (isVsCodeCheckout(folder)) return folder;
  return dirname(folder) === folder ? undefined : enclosingCheckout(dirname(folder));
}

function fromFile(file: string, platform: NodeJS.Platform): DesktopApp | undefined {
  const checkout = /^(.*)[\\/]\.build[\\/]electron[\\/]/.exec(file)?.[1];
  if (checkout !== undefined && isVsCodeCheckout(checkout)) return devBuildOf(checkout, platform);

  // The `code` on the PATH is a script that starts the editor and exits.
  const folder = dirname(file);
  if (basename(folder) === 'bin' && !codeBeside(folder)) {
    const install = dirname(folder).replace(/[\\/]Contents[\\/]Resources[\\/]app$/, '');
    const isInstall = install !== dirname(folder) || codeBeside(install) !== undefined;
    const app = isInstall ? findDesktopApp(install, platform) : undefined;
    if (app) return app;
  }
  const canRun = platform === 'win32' ? /\.(exe|cmd|bat)$/i.test(file) : (statSync(file).mode & 0o111) !== 0;
  if (!canRun) return undefined;
  const code = codeBeside(folder);
  const product = code === undefined ? undefined : readManifest(join(code, 'product.json'));
  return {
    executable: file,
    code,
    unpackaged: false,
    isVsCode: product?.applicationName !== undefined,
    // The folder's name cannot tell: Microsoft's archive and the gulp task both say VSCode-linux-x64.
    mode: product?.quality ? 'release' : 'production',
  };
}

function devBuildOf(checkout: string, platform: NodeJS.Platform): DesktopApp {
  const folder = join(checkout, '.build/electron');
  const bundle = entriesOf(folder).find((entry) => entry.endsWith('.app'));
  const executable = bundle ? executableOfBundle(bundle) : namedByProduct(folder, checkout, platform);
  if (executable === undefined || !existsSync(join(checkout, 'out/main.js'))) {
    throw new ChatrigError('usage', `The VS Code checkout in ${checkout} has not been built.`, {
      hint: 'Run `npm run compile` and `npm run electron` there, or name another build with --build.',
    });
  }
  return { executable, code: checkout, unpackaged: true, isVsCode: true, mode: 'dev' };
}

/** Where a packaged app keeps its code, given the folder of its executable. */
function codeBeside(folder: string): string | undefined {
  // Newer Windows builds of VS Code keep it under a folder named for the commit.
  const byCommit = entriesOf(folder).filter((entry) => /^[0-9a-f]{10}$/.test(basename(entry)));
  const resources = [folder, ...byCommit].map((parent) => join(parent, 'resources'));
  if (basename(folder) === 'MacOS') resources.push(join(folder, '../Resources'));
  return resources.flatMap((parent) => [join(parent, 'app'), join(parent, 'app.asar')]).find(existsSync);
}

function executableOfInstall(folder: string, platform: NodeJS.Platform): string | undefined {
  const code = codeBeside(folder);
  return code && namedByProduct(folder, code, platform);
}

function namedByProduct(folder: string, code: string, platform: NodeJS.Platform): string | undefined {
  const product = readManifest(join(code, 'product.json'));
  const executable = join(
    folder,
    `${platform === 'win32' ? `${product?.nameShort}.exe` : product?.applicationName}`,
  );
  return existsSync(executable) ? executable : undefined;
}

/** The executable's name has changed between versions of VS Code, so the bundle is asked. */
function executableOfBundle(bundle: string): string | undefined {
  const plist = join(bundle, 'Contents/Info.plist');
  const declaration = /<key>CFBundleExecutable<\/key>\s*<string>([^<]+)<\/string>/;
  const name = existsSync(plist) ? declaration.exec(readFileSync(plist, 'utf8'))?.[1] : undefined;
  const executables = entriesOf(join(bundle, 'Contents/MacOS'));
  return executables.find((entry) => basename(entry) === name) ?? executables[0];
}

function entriesOf(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
}
