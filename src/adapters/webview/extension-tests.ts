import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { format, stripVTControlCharacters } from 'node:util';
import type { Page } from 'playwright';
import { ChatrigError } from '../../core/errors.ts';
import { defaultBuild, resolveBuild } from '../hosts/resolve-build.ts';
import { DEV_VARIABLES, findDesktopApp } from '../install/desktop-layout.ts';
import { ensureElectronLibraries } from '../install/electron-libraries.ts';
import { downloadVsCode, isDesktopRelease } from '../install/vscode-desktop.ts';
import { ensureXvfb, needsXvfb } from '../install/xvfb.ts';
import { offlineSwitches } from '../launch/chromium-switches.ts';
import { checkHeaded, openDisplay } from '../launch/display.ts';
import { LaunchScope } from '../launch/launch-scope.ts';
import type { Launcher } from '../launch/launcher.ts';
import { startChild } from '../system/child.ts';
import { CodeServerLauncher } from '../vscode/code-server-launcher.ts';
import { extensionIds } from '../vscode/vscode-extensions.ts';
import { createVsCodeProfile } from '../vscode/vscode-profile.ts';
import { launchSettings, notVsCode, type VsCodeLaunchOptions } from './vscode-window.ts';

const DESKTOP_RUNNER = fileURLToPath(new URL('extension-tests-main.mjs', import.meta.url));
const LINES_IN_ERROR = 60;
/** An install made without a compiler lacks it, and says so in forty lines that concern no suite. */
const MISSING_WATCHDOG = /Cannot find module '\S*watchdog'/;

/** The three names that start with "extension" mean what they do to @vscode/test-electron. */
export interface ExtensionTestsOptions extends VsCodeLaunchOptions {
  readonly extensionDevelopmentPath: string;
  /** A module that exports `run`. */
  readonly extensionTestsPath: string;
  readonly extensionTestsEnv?: Readonly<Record<string, string>>;
  /** Told of each line that the suite or VS Code prints. */
  readonly onOutput?: (line: string) => void;
}

export async function runSuiteInVsCode(given: ExtensionTestsOptions): Promise<void> {
  const { build = defaultBuild(resolve()), workspace, extensions, headed, onStatus, signal } = given;
  const output: string[] = [];
  const print = (text: string): void => {
    for (const line of text.split('\n')) {
      if (output.push(stripVTControlCharacters(line)) > LINES_IN_ERROR) output.shift();
      given.onOutput?.(line);
    }
  };
  const options = {
    ...given,
    extensionDevelopmentPath: resolve(given.extensionDevelopmentPath),
    extensionTestsPath: resolve(given.extensionTestsPath),
  };
  await extensionIds([options.extensionDevelopmentPath, ...(extensions ?? [])]);
  if (!['', '.js'].some((ending) => existsSync(options.extensionTestsPath + ending))) {
    throw new ChatrigError('usage', `The suite ${options.extensionTestsPath} does not exist.`, {
      hint: 'Compile it first: VS Code loads JavaScript.',
    });
  }

  let onExit = (_code: number): void => {};
  const exitCode = new Promise<number>((resolveCode) => {
    onExit = resolveCode;
  });
  const { launcher, isVsCode } = resolveBuild(build, {
    ...{ workspace, extensions, headed, onStatus },
    env: options.extensionTestsEnv,
    async developmentPayload(page, host) {
      await page.exposeFunction('codeAutomationExit', onExit);
      await page.exposeFunction('codeAutomationLog', (_level: string, args: unknown[]) => {
        const text = format(...args);
        if (!MISSING_WATCHDOG.test(text)) print(text);
      });
      return (['extensionDevelopmentPath', 'extensionTestsPath'] as const).map((key) => [
        key,
        `vscode-remote://${host}${pathToFileURL(options[key]).pathname}`,
      ]);
    },
  });
  if (!isVsCode) throw notVsCode(build);
  const passed =
    launcher instanceof CodeServerLauncher
      ? await onCodeServer(launcher, options, exitCode)
      : await onDesktop(build, options, print);
  signal?.throwIfAborted();
  if (!passed) throw new ChatrigError('host', ['The extension tests failed.', ...output].join('\n'));
}

async function onCodeServer(
  launcher: Launcher,
  options: ExtensionTestsOptions,
  exitCode: Promise<number>,
): Promise<boolean> {
  const app = await launcher.launch({ ...launchSettings(options), signal: options.signal });
  try {
    return (await Promise.race([exitCode, endOf(app.page, options.signal)])) === 0;
  } finally {
    await app.close();
  }
}

function endOf(page: Page, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((done) => {
    page.once('close', () => done()).once('crash', () => done());
    signal?.addEventListener('abort', () => done(), { once: true });
    if (signal?.aborted) done();
  });
}

async function onDesktop(
  build: string,
  options: ExtensionTestsOptions,
  print: (line: string) => void,
): Promise<boolean> {
  const { extensionDevelopmentPath, extensionTestsPath, extensionTestsEnv: env, signal } = options;
  checkHeaded(options.headed);
  const app = isDesktopRelease(build)
    ? (await downloadVsCode(build, options)).app
    : findDesktopApp(resolve(build));
  if (!app) throw notVsCode(build);
  await ensureElectronLibraries(app.executable, { signal, onStatus: options.onStatus });
  const xvfb = needsXvfb() ? await ensureXvfb({ signal, onStatus: options.onStatus }) : undefined;
  return LaunchScope.within(async (scope) => {
    const { llmUrl, settings } = launchSettings(options);
    const profile = await createVsCodeProfile(scope.folder, settings, { llmUrl }, { ...options, env });
    const launchArgs = [
      ...(app.unpackaged && app.code ? [app.code] : []),
      profile.workspace.path,
      `--user-data-dir=${profile.userDataFolder}`,
      `--extensions-dir=${profile.extensionsFolder}`,
      ...offlineSwitches(),
    ];
    const run = {
      vscodeExecutablePath: app.executable,
      extensionDevelopmentPath,
      extensionTestsPath,
      launchArgs,
    };
    const { ok } = await startChild({
      name: 'VS Code',
      command: process.execPath,
      args: [DESKTOP_RUNNER, JSON.stringify(run)],
      env: {
        ...profile.env,
        ...(await openDisplay(scope, xvfb)),
        ...(app.mode === 'dev' && DEV_VARIABLES),
      },
      graphical: true,
      onLine: print,
      signal,
    }).exited;
    return ok;
  });
}
