import type { Workbench } from '../ports/ui.ts';
import type { Assertion } from './command.ts';
import type { Miss } from './find-element.ts';
import { hasText, shortened } from './labels.ts';
import { StepFailure } from './step-failure.ts';

/** The one file that a step's path means, which may leave its first folders out. */
export async function findFile(workbench: Workbench, written: string): Promise<string | Miss> {
  const [path, ...others] = await workbench.findFiles(inWorkspace(written));
  if (path === undefined) return { why: `The workspace has no file ${JSON.stringify(written)}.` };
  if (others.length === 0) return path;
  return {
    why: `The file ${JSON.stringify(written)} is ambiguous.`,
    hint: `Write one of: ${[path, ...others].slice(0, 8).join(', ')}`,
  };
}

export async function checkFile(
  { subject: { name }, text, isNegated }: Assertion,
  workbench: Workbench,
): Promise<Miss | undefined> {
  const what = `The file ${JSON.stringify(name)}`;
  if (text === undefined && isNegated) {
    const [path] = await workbench.findFiles(inWorkspace(name));
    return path === undefined ? undefined : { why: `${what} exists.`, hint: `It is at ${path}.` };
  }
  const path = await findFile(workbench, name);
  if (typeof path !== 'string') return path;
  if (text === undefined) return undefined;
  const file = await workbench.readFile(path);
  if (!file) return { why: `${what} cannot be read, or is a link that leads out of the workspace.` };
  const holdsFor = (content: string): boolean => hasText(content, text) !== Boolean(isNegated);
  if (holdsFor(file.saved)) return undefined;
  return {
    why: `${what} ${isNegated ? 'contains' : 'does not contain'} ${JSON.stringify(text)}.`,
    hint:
      file.unsaved !== undefined && holdsFor(file.unsaved)
        ? 'The change is in its editor, but has not been saved.'
        : `It has: ${JSON.stringify(shortened(file.saved, 300))}`,
  };
}

function inWorkspace(written: string): string {
  const parts = written.split(/[\\/]/);
  if (parts[0] !== '' && !parts.includes('..') && !/^[a-z]:/i.test(written))
    return parts.filter((part) => part !== '' && part !== '.').join('/');
  throw new StepFailure({
    why: `${JSON.stringify(written)} is not a path inside the workspace.`,
    hint: 'Write it from the workspace\'s folder on, with no "..".',
  });
}
