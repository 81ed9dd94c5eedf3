import { readFile } from 'node:fs/promises';
import type { Frame } from 'playwright';
import { packagePath } from '../../system/package-path.ts';
import { FINDER_KEY, type SelectorFinder } from '../in-page/protocol.ts';

const MAX_LISTED = 6;

export const BUTTON_LABELS = {
  newChat: '^\\+?\\s*new\\b|new.?(chat|conversation|thread|session)|^(clear|reset|start over)',
  send: 'send|submit',
  stop: 'stop|cancel|abort',
};

/** Asks the selector finder, which is put into the frame only when it is needed. */
export async function askFinder<Name extends keyof SelectorFinder>(
  frame: Frame,
  name: Name,
  ...args: Parameters<SelectorFinder[Name]>
): Promise<ReturnType<SelectorFinder[Name]>> {
  const source = await readFile(packagePath('dist/browser/selector-finder.js'), 'utf8');
  const call = `${FINDER_KEY}.${name}(...${JSON.stringify(args)})`;
  return frame.evaluate(`if (!globalThis.${FINDER_KEY}) {${source}\n};${call}`);
}

export function listCandidates(candidates: readonly string[]): string {
  return candidates.length > 0
    ? `Candidates: ${candidates.slice(0, MAX_LISTED).join('  ')}`
    : 'Nothing on the page looks like it.';
}
