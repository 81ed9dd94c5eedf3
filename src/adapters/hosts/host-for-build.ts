import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { DEFECTS, defectNamesIn, isDefect } from '../../core/defects.ts';
import { ChatrigError } from '../../core/errors.ts';
import { suggestNearest } from '../../core/nearest.ts';
import { findCodeServerRoot } from '../install/code-server.ts';
import { isDesktopRelease } from '../install/vscode-desktop.ts';
import { PageHostDriver } from '../page/page-host-driver.ts';
import { packagePath } from '../system/package-path.ts';
import { quoted } from '../system/quoted.ts';
import { BrowserLauncher } from '../web/browser-launcher.ts';
import { type BuildOptions, type ResolvedBuild, resolveBuild } from './resolve-build.ts';
import { DEMO_SURFACE, type SurfaceOptions, surfaceFor } from './surface-for.ts';

export interface HostOptions extends BuildOptions {
  /** Where the chat is. By default VS Code's own. */
  readonly surface?: SurfaceOptions;
  /** The address at which `server` serves the app. */
  readonly serverUrl?: string;
  /** How long the UI may show no progress before it counts as hung. 30 s by default. */
  readonly idleTimeoutMs?: number;
}

const DEFAULT_SERVER_URL = 'http://127.0.0.1:{port}/';

/** The driver for anything that `--build` takes. Nothing is installed or started yet. */
export function hostForBuild(build: string, options: HostOptions = {}): PageHostDriver {
  const surface = isDemo(build) ? DEMO_SURFACE : options.surface;
  const bridge = options.bridge || surface?.kind === 'webview' || Boolean(options.extensions?.length);
  const { launcher, isVsCode } = launcherForBuild(build, { ...options, bridge });
  if (surface?.kind === 'webview' && !isVsCode) {
    throw new ChatrigError('usage', `${build} is not VS Code, so it has no webviews.`, {
      hint: 'Give a VS Code as the build, or use a surface of the kind "page".',
    });
  }
  if (!surface && !isVsCode) {
    throw new ChatrigError('usage', `${build} is not VS Code, so chatrig must be told where its chat is.`, {
      hint: `To write a config with a "surface", run: chatrig init --build ${quoted(build)}`,
    });
  }
  return new PageHostDriver({
    launcher,
    surface: surfaceFor(surface ?? { kind: 'vscode-chat' }),
    window: options,
    idleTimeoutMs: options.idleTimeoutMs,
  });
}

export function launcherForBuild(build: string, options: HostOptions = {}): ResolvedBuild {
  if (isDemo(build)) return { launcher: demoLauncher(build, options), isVsCode: false };
  const folder = checkoutAt(build, options);
  if (options.server && folder) {
    const server = { ...options.server, cwd: folder };
    const url = options.serverUrl ?? DEFAULT_SERVER_URL;
    return { launcher: new BrowserLauncher({ ...options, server, url, label: build }), isVsCode: false };
  }
  return resolveBuild(build, options);
}

/** Where the config's `server` is started for this build, if it is. */
export function serverFolderOf(build: string, options: HostOptions): string | undefined {
  return options.server && !isDemo(build) ? (checkoutAt(build, options) ?? options.server.cwd) : undefined;
}

/** With a `server`, a folder is a checkout of the app, so that two checkouts can be compared with one config. */
function checkoutAt(build: string, { cwd = '.' }: HostOptions): string | undefined {
  const folder = resolve(cwd, build);
  return existsSync(folder) && statSync(folder).isDirectory() && !findCodeServerRoot(folder)
    ? folder
    : undefined;
}

/** Whether it names a file or folder, which need not exist yet. */
export function isPath(build: string): boolean {
  return !(isDemo(build) || isDesktopRelease(build) || /^(?:https?:\/\/|code-server@[^/\\]*$)/i.test(build));
}

export function isDemo(build: string): boolean {
  return build === 'demo' || build.startsWith('demo:');
}

function demoLauncher(build: string, options: HostOptions): BrowserLauncher {
  const { headed, onStatus, extensions, viewport, pixelRatio } = options;
  const defect = build === 'demo' ? undefined : build.slice('demo:'.length);
  const unknown = defect === undefined ? undefined : defectNamesIn(defect).find((name) => !isDefect(name));
  if (unknown !== undefined) {
    throw new ChatrigError('usage', `The demo has no defect "${unknown}".`, {
      hint: suggestNearest(unknown, Object.keys(DEFECTS)),
    });
  }
  const folder = packagePath('dist/demo');
  return new BrowserLauncher({
    headed,
    onStatus,
    extensions,
    viewport,
    pixelRatio,
    folder,
    query: { defect },
    label: build,
  });
}
