import { readdirSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { COMMANDS } from '../../src/adapters/cli/program.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(packagePath('docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export const textOf = (page) => readFileSync(packagePath(page), 'utf8');

/** A page's fenced blocks. `file` is the name that a first line of comment gives. */
export function examplesIn(page) {
  return [...textOf(page).matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({
    language,
    code,
    file: /^\/\/ (\S+)\n/.exec(code)?.[1],
  }));
}

export function aProgram() {
  const program = new Command().exitOverride();
  for (const add of COMMANDS) add(program, { signal: new AbortController().signal, exitWith() {} });
  return program;
}
