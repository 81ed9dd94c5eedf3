// The helper extension. It runs in VS Code's extension host and does there what the harness asks.
import { readFileSync } from 'node:fs';
import * as vscode from 'vscode';
import { BRIDGE_SETUP_FILE, type BridgeCalls, type BridgeSetup } from '../protocol.ts';
import { serveCalls } from '../socket-calls.ts';
import { editing } from './editing.ts';
import { type Relay, Relays } from './relays.ts';
import { watchUncaughtErrors } from './uncaught-errors.ts';
import { WebviewHooks } from './webview-hooks.ts';
import { extensionProblem, findCommand } from './workbench-queries.ts';

export function activate(context: vscode.ExtensionContext): void {
  const setup: BridgeSetup = JSON.parse(readFileSync(context.asAbsolutePath(BRIDGE_SETUP_FILE), 'utf8'));
  // Made when a test first needs them, so that a measured VS Code stays as it is.
  let hooks: WebviewHooks | undefined;
  let relays: Relays | undefined;
  let errors: (() => string[]) | undefined;
  const open = new Map<string, Relay>();
  const calls: BridgeCalls = {
    // Some bundlers wrap each inner function in a call of `__name`.
    evaluate: (source, argument) =>
      new Function('__name', `return (${source})`)((inner: unknown) => inner)(vscode, argument),
    executeCommand: async (command, args) => vscode.commands.executeCommand(command, ...args),
    findCommand: (name) => findCommand(name, setup.extensions),
    extensionProblem: () => extensionProblem(setup.extensions),
    ...editing,
    uncaughtErrors() {
      errors ??= watchUncaughtErrors(setup.extensions);
      return errors();
    },
    async closePanel(title) {
      const tabs = vscode.window.tabGroups.all
        .flatMap((group) => group.tabs)
        .filter(({ label, input }) => label === title && input instanceof vscode.TabInputWebview);
      return tabs.length > 0 && vscode.window.tabGroups.close(tabs);
    },
    startTap() {
      hooks ??= new WebviewHooks();
      hooks.onPost = (message) => harness.notify('posted', message);
    },
    async openRelay(id, request) {
      hooks ??= new WebviewHooks();
      relays ??= new Relays(hooks);
      open.set(id, await relays.open(request, (message) => harness.notify(id, message)));
    },
    postToRelay: async (id, message) => (await open.get(id)?.webview.postMessage(message)) ?? false,
    hideRelay: async (id) => open.get(id)?.hide(),
    showRelay: async (id) => open.get(id)?.show(),
    async disposeRelay(id) {
      await open.get(id)?.dispose();
      open.delete(id);
    },
  };
  const harness = serveCalls(setup.address, calls);
}
