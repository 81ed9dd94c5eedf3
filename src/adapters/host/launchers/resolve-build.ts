import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import semver from 'semver';
import { ChatrigError } from '../../../core/errors.ts';
import { findCodeServerRoot, PINNED_CODE_SERVER } from '../../install/code-server.ts';
import { BrowserLauncher, type WebAppOptions } from './browser-launcher.ts';
import { CodeServerLauncher } from './code-server-launcher.ts';
import type { Launcher } from './launcher.ts';
import type { VsCodeOptions } from './vscode-profile.ts';

export interface BuildOptions extends VsCodeOptions, WebAppOptions {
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

/** Picks the launcher for a `--build` value. Nothing is installed or started yet. */
export function resolveBuild(spec: string, options: BuildOptions = {}): ResolvedBuild {
  const shared = { ...options, label: spec };
  if (/^https?:\/\//i.test(spec))
    return { launcher: new BrowserLauncher({ ...shared, url: spec }), isVsCode: false };
  const path = resolve(options.cwd ?? '.', spec);
  const version = /^code-server@([^/\\]*)$/.exec(spec)?.[1];
  if (version !== undefined || (spec === 'code-server' && !existsSync(path))) {
    if (!version || semver.valid(version) !== version) {
      throw new ChatrigError('usage', `${spec} does not name an exact version of code-server.`, {
        hint: `Write it like ${PINNED_CODE_SERVER}. \`npm view code-server versions\` lists them.`,
      });
    }
    return { launcher: new CodeServerLauncher({ ...shared, version }), isVsCode: true };
  }
  if (spec === '' || !existsSync(path)) {
    throw new ChatrigError('usage', `"${spec}" is not a build, and there is no such file or folder.`, {
      hint: FORMS,
    });
  }
  const root = findCodeServerRoot(path);
  if (root) return { launcher: new CodeServerLauncher({ ...shared, root }), isVsCode: true };
  if (statSync(path).isDirectory() && existsSync(join(path, 'index.html'))) {
    return { launcher: new BrowserLauncher({ ...shared, folder: path }), isVsCode: false };
  }
  throw new ChatrigError('usage', `${path} is not a build.`, { hint: FORMS });
}

/** The build to measure when neither a flag nor the config names one. */
export function defaultBuild(_cwd: string): string {
  return PINNED_CODE_SERVER;
}
