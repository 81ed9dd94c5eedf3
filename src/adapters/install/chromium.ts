import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import { runChild } from '../system/child.ts';
import { findProgram, findPrograms } from '../system/find-program.ts';
import { loadPlaywright } from '../system/load-playwright.ts';
import { canInstallDebianPackages, installDebianPackages } from './debian.ts';
import type { InstallOptions } from './install-options.ts';

const HINT = 'Install Chromium or Chrome, or set CHATRIG_CHROMIUM to the path of one.';
const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome'];

/** A Chromium that is already on the machine. */
export function findChromium(env: NodeJS.ProcessEnv = process.env): string | undefined {
  if (env.CHATRIG_CHROMIUM) {
    const chosen = findProgram(env.CHATRIG_CHROMIUM, env);
    if (chosen) return chosen;
    throw new ChatrigError('usage', `CHATRIG_CHROMIUM is ${env.CHATRIG_CHROMIUM}, which is not a program.`, {
      hint: 'Set it to the path of a Chromium or Chrome executable, or unset it.',
    });
  }
  return [...NAMES, ...usualPlaces(env), loadPlaywright().chromium.executablePath()]
    .flatMap((name) => findPrograms(name, env))
    .find((path) => !isSnap(path));
}

/** The machine's Chromium; else Debian's, for root; else Playwright's download. */
export async function ensureChromium(options: InstallOptions = {}): Promise<string> {
  let found = findChromium(options.env);
  // Ubuntu's package of that name only installs the snap.
  if (!found && canInstallDebianPackages(options.env) && !isUbuntu()) {
    await installDebianPackages(['chromium'], options);
    found = findChromium(options.env);
  }
  if (!found) {
    options.onStatus?.("Downloading Playwright's Chromium.");
    const playwright = dirname(createRequire(import.meta.url).resolve('playwright/package.json'));
    const libraries = canInstallDebianPackages(options.env) ? ['--with-deps'] : [];
    await runChild({
      name: "Playwright's download of Chromium",
      command: process.execPath,
      args: [join(playwright, 'cli.js'), 'install', '--no-shell', ...libraries, 'chromium'],
      env: options.env,
      signal: options.signal,
      failure: { hint: HINT },
    });
    found = findChromium(options.env);
  }
  if (!found)
    throw new ChatrigError('install', 'No Chromium was found, even after installing one.', { hint: HINT });
  return found;
}

function usualPlaces(env: NodeJS.ProcessEnv): string[] {
  const under = (roots: (string | undefined)[], files: string[]): string[] =>
    roots.flatMap((root) => (root ? files.map((file) => join(root, file)) : []));
  if (process.platform === 'darwin') {
    return under(
      ['/Applications', env.HOME && join(env.HOME, 'Applications')],
      ['Chromium', 'Google Chrome'].map((name) => `${name}.app/Contents/MacOS/${name}`),
    );
  }
  if (process.platform === 'win32') {
    return under(
      [env.LOCALAPPDATA, env.PROGRAMFILES, env['PROGRAMFILES(X86)']],
      [
        'Chromium/Application/chrome.exe',
        'Google/Chrome/Application/chrome.exe',
        'Microsoft/Edge/Application/msedge.exe',
      ],
    );
  }
  return ['/opt/google/chrome/chrome'];
}

/** A snap has a /tmp of its own, where the profile could be neither seeded nor removed. */
function isSnap(path: string): boolean {
  if (realpathSync(path).endsWith('/snap')) return true;
  return statSync(path).size < 10_000 && readFileSync(path, 'latin1').includes('/snap/bin/');
}

function isUbuntu(): boolean {
  return existsSync('/etc/os-release') && /^ID="?ubuntu/m.test(readFileSync('/etc/os-release', 'utf8'));
}
