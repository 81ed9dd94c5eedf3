import type { Page } from 'playwright';
import { ChatrigError } from '../../core/errors.ts';
import type { Build, Settings } from '../../core/ports/build.ts';
import type { Workbench } from '../../core/ports/ui.ts';
import type { Progress } from '../../core/progress.ts';
import type { PageRequests } from './page-requests.ts';
import type { WindowOptions } from './window-options.ts';

/** Starts one kind of program and hands over its page. It knows nothing of the chat inside. */
export interface Launcher {
  /** Installs the build if need be, and says what it is. */
  identify(signal?: AbortSignal): Promise<Build>;
  /** A launch that fails or is aborted leaves no process or folder behind. */
  launch(request: LaunchRequest): Promise<LaunchedApp>;
}

/** What stays the same over all launches of a build. */
export interface LauncherOptions extends WindowOptions {
  readonly headed?: boolean;
  /** Extension folders or .vsix files to load, in VS Code. */
  readonly extensions?: readonly string[];
  /** Told of slow steps, such as an install, in a sentence. */
  readonly onStatus?: (message: string) => void;
  readonly server?: AppServer;
}

/** A web app or back end that is started for each launch. `{llmUrl}` and `{port}` are filled in. */
export interface AppServer {
  /** A line for the system's shell. It must stay in the foreground. */
  readonly command: string;
  /** Added to the harness's own environment. */
  readonly env?: Readonly<Record<string, string>>;
  readonly cwd?: string;
  readonly startTimeoutSeconds?: number;
  readonly onStatus?: (message: string) => void;
}

export interface LaunchRequest {
  readonly llmUrl: string;
  readonly settings: Settings;
  /** In place of the options'. */
  readonly pixelRatio?: number;
  readonly signal?: AbortSignal;
}

export interface LaunchedApp {
  /** Loaded, in a browser process of its own. */
  readonly page: Page;
  /** Of a web page: the address that was opened, before any redirect. */
  readonly startUrl?: string;
  readonly requests?: PageRequests;
  readonly workspace?: Workspace;
  /** In a VS Code that was asked for one. */
  readonly bridge?: Bridge;
  readonly server?: RunningServer;
  /** Its browser's own process runs the app's code. */
  readonly isElectron?: boolean;
  /** The WebSocket address of the extension host's inspector, once it is open. */
  extensionHostInspectorUrl?(): Promise<string>;
  /** Of a web app with a server: closes the browser, and opens the page in a new one. */
  reopen?(pixelRatio: number | undefined): Promise<Pick<LaunchedApp, 'page' | 'requests'>>;
  /** The last lines that the app's processes and page wrote. */
  recentLog(): string;
  clearLog(): void;
  /** Ends every process and removes every folder of this launch, even when it hangs. Safe to call twice. */
  close(): Promise<void>;
}

/** The way into an editor's extension host. */
export interface Bridge {
  /** Resolves once calls can be made. */
  ready(): Promise<void>;
  /** Rejects if one of the user's extensions was not loaded, or has failed to activate. */
  checkExtensions(): Promise<void>;
  readonly workbench: Workbench;
  /** Those of extensions, since the first call. */
  uncaughtErrors(): Promise<string[]>;
  reloadWindow(page: Page, progress: Progress): Promise<void>;
}

export interface RunningServer {
  readonly folder: string;
  /** Resolves once it has ended, to how: "exited with code 1". */
  readonly ended: Promise<string>;
  /** A watcher or a supervisor outlives the server that it runs, so only the port tells. */
  listens?(): Promise<boolean>;
  /** Its whole process tree. */
  pids(): Promise<number[]>;
  /** Has one of those open its inspector, if it is Node, and gives the WebSocket address. */
  inspectorUrl(pid: number): Promise<string | undefined>;
}

export interface Workspace {
  readonly path: string;
  /** Puts every file back as it was at launch, touching only those that differ. */
  restore(): Promise<void>;
}

export function refuseExtensions(label: string, paths: readonly string[] = []): void {
  if (paths.length === 0) return;
  throw new ChatrigError('usage', `${label} is not a VS Code, so it cannot load extensions.`, {
    hint: 'Leave --extension out, or give a VS Code as the build.',
  });
}
