import type { Workbench } from '../../../core/ports/ui.ts';
import type { SocketAddress } from './socket-calls.ts';

/** In the helper extension's folder, which only the user can read. */
export const BRIDGE_SETUP_FILE = 'setup.json';

export interface GivenExtension {
  readonly id: string;
  /** The versions of VS Code that it asks for. */
  readonly engine: string;
}

export interface BridgeSetup {
  readonly address: SocketAddress;
  /** The user's extensions that should run in this extension host. */
  readonly extensions: readonly GivenExtension[];
}

export interface RelayRequest {
  readonly html: string;
  readonly command?: string;
  readonly args?: readonly unknown[];
  readonly view?: string;
  readonly retainContextWhenHidden?: boolean;
  readonly timeoutMs: number;
}

/** What the harness can ask of the helper extension. */
export interface BridgeCalls extends Workbench {
  evaluate(source: string, argument: unknown): unknown;
  executeCommand(command: string, args: readonly unknown[]): Promise<unknown>;
  /** The id for an id or a palette title, if there is one, and the commands of the user's extensions. */
  findCommand(name: string): Promise<{ id: string | undefined; known: string[] }>;
  /** Why one of the user's extensions is not running, if it failed. Activates none. */
  extensionProblem(): Promise<{ message: string; hint?: string } | undefined>;
  /** What the user's extensions have thrown since the first call, and nobody caught. */
  uncaughtErrors(): string[];
  /** False if no panel has the title. */
  closePanel(title: string): Promise<boolean>;
  /** From now on, each message that an extension posts comes as the notice "posted". */
  startTap(): void;
  /** From now on, each message from that webview comes as a notice named `id`. */
  openRelay(id: string, request: RelayRequest): Promise<void>;
  postToRelay(id: string, message: unknown): Promise<boolean>;
  /** Whether its page is retained, where that is known. */
  hideRelay(id: string): Promise<boolean | undefined>;
  showRelay(id: string): Promise<void>;
  disposeRelay(id: string): Promise<void>;
}
