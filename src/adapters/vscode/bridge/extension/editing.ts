// The workspace's files and the active editor, for E2E steps.
import { realpath } from 'node:fs/promises';
import { isAbsolute, relative, sep } from 'node:path';
import * as vscode from 'vscode';
import { messageOf } from '../../../../core/errors.ts';
import type { Workbench } from '../../../../core/ports/ui.ts';

const UNSEARCHED = ['node_modules', '.git'];
const NO_EDITOR = 'no editor is active';

export const editing: Workbench = {
  async findFiles(path) {
    const uri = uriOf(path);
    const found = uri && (await vscode.workspace.fs.stat(uri).then(undefined, () => undefined));
    if (found && found.type & vscode.FileType.File) return [path];
    // VS Code's own search needs a provider, which a workspace in memory lacks.
    return (await filesIn('')).filter((each) => each.endsWith(`/${path}`));
  },
  async readFile(path) {
    const uri = await insideUriOf(path);
    const bytes = uri && (await vscode.workspace.fs.readFile(uri).then(undefined, () => undefined));
    if (!bytes) return undefined;
    const open = vscode.workspace.textDocuments.find((each) => each.isDirty && `${each.uri}` === `${uri}`);
    return { saved: new TextDecoder().decode(bytes), unsaved: open?.getText() };
  },
  async openFile(path) {
    const uri = await insideUriOf(path);
    if (!uri) return 'it is a link that leads out of the workspace';
    return vscode.commands
      .executeCommand('vscode.open', uri, { preview: false })
      .then(() => undefined, messageOf);
  },
  async selectLines(first, last) {
    const editor = vscode.window.activeTextEditor;
    if (!editor) return NO_EDITOR;
    const { document } = editor;
    if (last > document.lineCount)
      return `${vscode.workspace.asRelativePath(document.uri)} has ${document.lineCount} lines`;
    await vscode.commands.executeCommand('workbench.action.focusActiveEditorGroup');
    const start = new vscode.Position(first - 1, 0);
    const selection = new vscode.Selection(start, document.lineAt(last - 1).range.end);
    editor.selection = selection;
    editor.revealRange(selection);
    // The window takes calls in order, so with this one it has made the selection.
    await vscode.commands.executeCommand('noop');
    return undefined;
  },
  async openEditorMenu() {
    if (!vscode.window.activeTextEditor) return NO_EDITOR;
    await vscode.commands.executeCommand('workbench.action.focusActiveEditorGroup');
    await vscode.commands.executeCommand('editor.action.showContextMenu');
    return undefined;
  },
};

function uriOf(path: string): vscode.Uri | undefined {
  const root = vscode.workspace.workspaceFolders?.[0]?.uri;
  return root && vscode.Uri.joinPath(root, path);
}

async function insideUriOf(path: string): Promise<vscode.Uri | undefined> {
  const [root, uri] = [uriOf(''), uriOf(path)];
  if (!root || uri?.scheme !== 'file') return uri;
  const way = await Promise.all([realpath(root.fsPath), realpath(uri.fsPath)]).then(
    (both) => relative(...both),
    () => '..',
  );
  return way.split(sep)[0] === '..' || isAbsolute(way) ? undefined : uri;
}

async function filesIn(folder: string): Promise<string[]> {
  const uri = uriOf(folder);
  const entries = uri ? await vscode.workspace.fs.readDirectory(uri).then(undefined, () => []) : [];
  const lists = entries.map(async ([name, type]) => {
    if (type & vscode.FileType.File) return [folder + name];
    // A link to a folder has another type, and is not followed.
    return type === vscode.FileType.Directory && !UNSEARCHED.includes(name)
      ? filesIn(`${folder}${name}/`)
      : [];
  });
  return (await Promise.all(lists)).flat();
}
