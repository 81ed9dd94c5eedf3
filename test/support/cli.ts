import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aFolderWith, readJson } from './machine.ts';

/** A working folder with these files, in which to run the built command as a user would. */
export function aProject(files = {}) {
  return projectIn(aFolderWith(files));
}

export function projectIn(folder) {
  const temp = aFolderWith();

  /** `wrapper` is a command that runs the rest of its line. */
  function start(command, env = {}, wrapper = []) {
    const [program, ...args] = [
      ...wrapper,
      process.execPath,
      packagePath('dist/adapters/cli/main.js'),
      ...(Array.isArray(command) ? command : command.split(' ')),
    ];
    const child = spawn(program, args, {
      cwd: folder,
      env: { ...process.env, TMPDIR: temp, NO_COLOR: '1', GITHUB_STEP_SUMMARY: '', ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        output[name] += text;
      });
    }
    const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
    return { child, output, ended };
  }

  return {
    folder,
    start,
    run: (...args) => start(...args).ended,
    path: (name) => join(folder, name),
    text: (name) => readFileSync(join(folder, name), 'utf8'),
    json: (name) => readJson(join(folder, name)),
    copy: (from, to) => cpSync(join(folder, from), join(folder, to), { recursive: true }),
    temporaryFiles: () => readdirSync(temp),
  };
}
