import type { SocketAddress } from '../socket-calls.ts';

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

/** What the harness can ask of the helper extension. */
export interface BridgeCalls {
  evaluate(source: string, argument: unknown): unknown;
  executeCommand(command: string, args: readonly unknown[]): Promise<unknown>;
  /** The id for an id or a palette title, if there is one, and the commands of the user's extensions. */
  findCommand(name: string): Promise<{ id: string | undefined; known: string[] }>;
  /** Why one of the user's extensions is not running, if it failed. Activates none. */
  extensionProblem(): Promise<{ message: string; hint?: string } | undefined>;
  /** False if no panel has the title. */
  closePanel(title: string): Promise<boolean>;
}
