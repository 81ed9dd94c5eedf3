import * as vscode from 'vscode';
import { messageOf } from '../../../../core/errors.ts';
import type { BridgeCalls, GivenExtension } from '../protocol.ts';

/** A translated text comes with its original. */
type Text = string | { readonly value: string };

interface Contributions {
  readonly commands?: ContributedCommand | readonly ContributedCommand[];
  readonly views?: Readonly<Record<string, readonly { readonly id: string; readonly type?: string }[]>>;
}

interface ContributedCommand {
  readonly command: string;
  readonly title?: Text;
  readonly category?: Text;
}

export async function findCommand(
  name: string,
  given: readonly GivenExtension[],
): ReturnType<BridgeCalls['findCommand']> {
  const theirs = given.flatMap(({ id }) => commandsOf(vscode.extensions.getExtension(id)));
  const all = [...theirs, ...vscode.extensions.all.flatMap(commandsOf)];
  // A contributed command is registered only when its extension activates.
  const isId = all.some(({ id }) => id === name) || (await vscode.commands.getCommands()).includes(name);
  return {
    id: isId ? name : all.find(({ titles }) => titles.includes(name))?.id,
    known: theirs.map(({ id }) => id),
  };
}

function commandsOf(extension: vscode.Extension<unknown> | undefined): { id: string; titles: string[] }[] {
  const { commands = [], views = {} }: Contributions = extension?.packageJSON.contributes ?? {};
  const plain = (text: Text = ''): string => (typeof text === 'string' ? text : text.value);
  return [
    ...[commands].flat().map(({ command, title, category }) => ({
      id: command,
      titles: [plain(title), `${plain(category)}: ${plain(title)}`],
    })),
    ...Object.values(views)
      .flat()
      .filter(({ type }) => type === 'webview')
      .map(({ id }) => ({ id: `${id}.focus`, titles: [] })),
  ];
}

export async function extensionProblem(
  given: readonly GivenExtension[],
): ReturnType<BridgeCalls['extensionProblem']> {
  for (const { id, engine } of given) {
    const extension = vscode.extensions.getExtension(id);
    if (!extension) {
      return {
        message: `VS Code did not load the extension ${id}.`,
        hint: `It asks for VS Code ${engine}, and this is ${vscode.version}. If that fits, check the rest of its package.json.`,
      };
    }
    try {
      // One that failed counts as active, and activating it again gives the same error.
      if (extension.isActive) await extension.activate();
    } catch (error) {
      const [reason] = messageOf(error).split('\n');
      return {
        message: `The extension ${id} did not activate: ${reason?.replace(/^Activating extension '.*?' failed: /, '')}`,
        hint: reason?.includes('Cannot find module')
          ? 'Build it, and install its packages, first.'
          : undefined,
      };
    }
  }
  return undefined;
}
