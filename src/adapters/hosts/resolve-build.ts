import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import semver from 'semver';
import { ChatrigError } from '../../core/errors.ts';
import { type DesktopOptions, ElectronLauncher } from '../electron/electron-launcher.ts';
import { findCodeServerRoot, PINNED_CODE_SERVER } from '../install/code-server.ts';
import { enclosingCheckout, findDesktopApp } from '../install/desktop-layout.ts';
import { isDesktopRelease } from '../install/vscode-desktop.ts';
import type { Launcher } from '../launch/launcher.ts';
import { CodeServerLauncher } from '../vscode/code-server-launcher.ts';
import type { VsCodeOptions } from '../vscode/vscode-profile.ts';
import { BrowserLauncher, type WebAppOptions } from '../web/browser-launcher.ts';

export interface BuildOptions extends VsCodeOptions, WebAppOptions, DesktopOptions {
  /** What a relative path is relative to; by default the working folder. */
  readonly cwd?: string;
}

export interface ResolvedBuild {
  readonly launcher: Launcher;
  /** True for any VS Code or fork of it, whose own chat is then the default surface. */
  readonly isVsCode: boolean;
}

const FORMS =
  'A build is code-server@VERSION; a VS Code version, commit, "stable" or "insiders"; an http(s) URL; "demo"; ' +
  'or the path to an executable, a code-server install or a folder with index.html.';

const NEAR_MISSES: readonly [RegExp, string][] = [
  [
    /^v?\d+\.\d+(\.\d+)?$/,
    'Write a version of VS Code with all three numbers and nothing else, like 1.115.0.',
  ],
  [/^[0-9a-f]{7,39}$/, 'Write a commit of VS Code with all 40 digits.'],
  [/^(insider|latest)$/i, 'The channels of VS Code are "stable" and "insiders".'],
  [/^[\w.-]+:(\d+|\{port\})(\/|$)/, 'Start a URL with http:// or https://.'],
];

/** Picks the launcher for a `--build` value. Nothing is installed or started yet. */
export function resolveBuild(spec: string, options: BuildOptions = {}): ResolvedBuild {
  const shared = { ...options, label: spec };
  const path = resolve(options.cwd ?? '.', spec);
  const inBrowser = (source: { url: string } | { folder: string }): ResolvedBuild => ({
    launcher: new BrowserLauncher({ ...shared, ...source }),
    isVsCode: false,
  });
  const withOwnProfile = (launcher: Launcher, isVsCode: boolean): ResolvedBuild => {
    if (options.storageState === undefined) return { launcher, isVsCode };
    throw new ChatrigError('usage', `A stored browser state is only for web pages, and ${spec} is not one.`);
  };

  if (/^https?:\/\//i.test(spec)) return inBrowser({ url: spec });
  if (isDesktopRelease(spec)) return withOwnProfile(new ElectronLauncher({ ...shared, release: spec }), true);
  const version = /^code-server@([^/\\]*)$/.exec(spec)?.[1];
  if (version !== undefined || (spec === 'code-server' && !existsSync(path))) {
    if (!version || semver.valid(version) !== version) {
      throw new ChatrigError('usage', `${spec} does not name an exact version of code-server.`, {
        hint: `Write it like ${PINNED_CODE_SERVER}. \`npm view code-server versions\` lists them.`,
      });
    }
    return withOwnProfile(new CodeServerLauncher({ ...shared, version }), true);
  }

  if (spec === '' || !existsSync(path)) {
    const hint = NEAR_MISSES.find(([pattern]) => pattern.test(spec))?.[1] ?? FORMS;
    throw new ChatrigError('usage', `"${spec}" is not a build, and there is no such file or folder.`, {
      hint,
    });
  }
  // An Electron project often has an index.html too, which would not work in a browser.
  const hasPage = existsSync(join(path, 'index.html'));
  if (hasPage && !existsSync(join(path, 'node_modules/electron'))) return inBrowser({ folder: path });
  const root = findCodeServerRoot(path);
  if (root) return withOwnProfile(new CodeServerLauncher({ ...shared, root }), true);
  const app = findDesktopApp(path);
  if (app) return withOwnProfile(new ElectronLauncher({ ...shared, app }), app.isVsCode);
  const hint = /\.html?$/i.test(path) ? 'Give the folder that holds index.html.' : FORMS;
  throw new ChatrigError('usage', `${path} is not a build: it is no program, install or site.`, { hint });
}

/** The build to measure when neither a flag nor the config names one. */
export function defaultBuild(cwd: string): string {
  return enclosingCheckout(resolve(cwd)) ?? PINNED_CODE_SERVER;
}
