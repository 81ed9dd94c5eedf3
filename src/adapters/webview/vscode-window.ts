import { resolve } from 'node:path';
import type { FrameLocator, Page } from 'playwright';
import type * as vscode from 'vscode';
import { ChatrigError } from '../../core/errors.ts';
import type { Settings } from '../../core/ports/build.ts';
import { Progress } from '../../core/progress.ts';
import type { Tap } from '../../core/webview/traffic.ts';
import { defaultBuild, resolveBuild } from '../hosts/resolve-build.ts';
import type { LaunchedApp } from '../launch/launcher.ts';
import { SystemClock } from '../system/system-clock.ts';
import { withinTimerLimit } from '../system/timer-limit.ts';
import { CONTENT_FRAME, waitForWebview } from '../vscode/chat/webview-frames.ts';
import type { VsCodeBridge } from '../vscode/vscode-bridge.ts';
import { recordOnFailure } from './record-on-failure.ts';
import { RelayedWebview, type RelayOptions } from './relayed-webview.ts';
import { tapWebviews } from './tap-webviews.ts';
import { driverOver, type WebviewDriver } from './webview-driver.ts';

const DEFAULT_TIMEOUT_MS = 20_000;
/** Nothing listens there, so whatever takes it for a proxy stays offline. */
const NO_LLM = 'http://127.0.0.1:1';

/** Relative paths start from the working folder. */
export interface VsCodeLaunchOptions {
  /** As `--build`. By default the pinned code-server. */
  readonly build?: string;
  /** The folder that VS Code opens a copy of. By default a small TypeScript project. */
  readonly workspace?: string;
  /** Folders or .vsix files. */
  readonly extensions?: readonly string[];
  readonly settings?: Settings;
  /** The mock's address. It fills `{llmUrl}` in settings, and switches Copilot Chat on. */
  readonly llmUrl?: string;
  readonly headed?: boolean;
  /** Told of slow steps, such as an install, and of unknown settings. */
  readonly onStatus?: (message: string) => void;
  readonly signal?: AbortSignal;
}

export interface VsCodeWindowOptions extends VsCodeLaunchOptions {
  /** Told of each message that any extension or webview posts. */
  readonly tap?: Tap;
  /** For each wait, Playwright's too. 20 s by default. */
  readonly timeoutMs?: number;
}

/** A running VS Code with a throwaway profile. */
export interface VsCodeWindow {
  readonly page: Page;
  /** The copy of the workspace. */
  readonly workspace: string;
  /** Runs a function in the extension host. It is sent as text, so it sees only its parameters. */
  evaluate<Result, Argument = undefined>(
    run: (api: typeof vscode, argument: Argument) => Result,
    argument?: Argument,
  ): Promise<Awaited<Result>>;
  executeCommand(command: string, ...args: readonly unknown[]): Promise<unknown>;
  /** Waits for a webview to show. The locator still finds it after it has been hidden and shown. */
  webview(title: string): Promise<FrameLocator>;
  /** Opens a webview with the relay in place of its UI. */
  relayWebview(options?: RelayOptions): Promise<WebviewDriver>;
  /** If `steps` throws, leaves a trace, a video and a screenshot in `folder`, and names them in the error. */
  recordOnFailure<Result>(folder: string, steps: () => Promise<Result>): Promise<Result>;
  /** Safe to call twice. */
  close(): Promise<void>;
}

export function launchSettings({ llmUrl, settings }: VsCodeLaunchOptions): {
  llmUrl: string;
  settings: Settings;
} {
  return {
    llmUrl: llmUrl ?? NO_LLM,
    settings: { ...(llmUrl === undefined && { 'chat.disableAIFeatures': true }), ...settings },
  };
}

export function notVsCode(build: string): ChatrigError {
  return new ChatrigError('usage', `${build} is not VS Code, so it cannot run extensions.`, {
    hint: 'Give code-server@VERSION, a version of VS Code, or the path to one.',
  });
}

export async function openVsCodeWindow(options: VsCodeWindowOptions): Promise<VsCodeWindow> {
  const { build = defaultBuild(resolve()), workspace, extensions, headed, onStatus, signal, tap } = options;
  const { launcher, isVsCode } = resolveBuild(build, {
    workspace,
    extensions,
    headed,
    onStatus,
    bridge: true,
  });
  if (!isVsCode) throw notVsCode(build);
  const app = await launcher.launch({ ...launchSettings(options), signal });
  try {
    const bridge = app.bridge as VsCodeBridge;
    if (tap) await tapWebviews(app.page, bridge, tap);
    await bridge.ready();
    await bridge.checkExtensions();
    signal?.throwIfAborted();
    return windowOf(app, bridge, withinTimerLimit(options.timeoutMs ?? DEFAULT_TIMEOUT_MS));
  } catch (error) {
    await app.close();
    throw error;
  }
}

function windowOf(app: LaunchedApp, bridge: VsCodeBridge, timeoutMs: number): VsCodeWindow {
  const { page } = app;
  page.setDefaultTimeout(timeoutMs);
  const relays: RelayedWebview[] = [];
  return {
    page,
    workspace: app.workspace?.path ?? '',
    evaluate: (run, argument) => bridge.call('evaluate', String(run), argument) as Promise<never>,
    executeCommand: (command, ...args) =>
      bridge.call('executeCommand', command, args).catch(async (error: unknown) => {
        await bridge.checkExtensions();
        throw error;
      }),
    async webview(title) {
      await waitForWebview(page, title, new Progress(new SystemClock(), timeoutMs), () =>
        bridge.checkExtensions().then(() => true),
      ).catch(withHintInMessage);
      return page.frameLocator().frameLocator(`${CONTENT_FRAME}[title=${JSON.stringify(title)}]`);
    },
    async relayWebview(options = {}) {
      const relay = await RelayedWebview.prepare(bridge, options, timeoutMs);
      relays.push(relay);
      const driver = driverOver(relay, timeoutMs + (options.loadMs ?? 0));
      await relay.open();
      return driver;
    },
    recordOnFailure: (folder, steps) => recordOnFailure(page, resolve(folder), steps),
    async close() {
      for (const relay of relays) relay.close();
      await app.close();
    },
  };
}

/** A test runner shows an error's message, and seldom its other fields. */
export function withHintInMessage(error: unknown): never {
  if (!(error instanceof ChatrigError) || error.hint === undefined) throw error;
  throw new ChatrigError(error.code, `${error.message}\n${error.hint}`, {
    log: error.log,
    cause: error.cause,
  });
}
