import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { type RunOptions, runChild } from './child.ts';

/** A git hook and `npm run` set these, and they would lead a command back to the working tree, or silence it. */
const OF_THE_WORKING_TREE =
  /^(?:GIT_(?:DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX)|INIT_CWD|npm_config_(?:local_prefix|loglevel)|npm_(?:package|lifecycle)_.*)$/;

export function detachedEnv(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THE_WORKING_TREE.test(name)));
}

// Without the first, `git status` would write to the user's index.
const QUIET = { GIT_OPTIONAL_LOCKS: '0', GIT_TERMINAL_PROMPT: '0' };

/** Runs git in a folder, and gives what it printed. */
export async function git(cwd: string, args: readonly string[]): Promise<string> {
  try {
    const options = { cwd, env: { ...detachedEnv(), ...QUIET }, maxBuffer: 2 ** 28 };
    return (await promisify(execFile)('git', args, options)).stdout.trimEnd();
  } catch (cause) {
    const { code, stderr } = cause as { code?: unknown; stderr?: string };
    if (code === 'ENOENT')
      throw new ChatrigError('install', 'git is not installed.', { hint: 'Put it on the PATH.', cause });
    throw new ChatrigError('usage', `git failed in ${cwd}: ${stderr?.trim() || messageOf(cause)}`, { cause });
  }
}

/** For git that may fetch or run filters: it ends with chatrig, along with all that it started. */
export function longGit(
  cwd: string,
  args: readonly string[],
  { env, input, signal }: Pick<RunOptions, 'env' | 'input' | 'signal'> = {},
): Promise<string> {
  const child = { name: `git in ${cwd}`, command: 'git', args, cwd, input, signal };
  return runChild({ ...child, env: { ...detachedEnv(), ...QUIET, ...env }, failure: { code: 'usage' } });
}

/** The variables that give git these settings, after any that the environment gives it. */
export function gitSettings(settings: readonly (readonly [key: string, value: string])[]): NodeJS.ProcessEnv {
  const first = Number(process.env.GIT_CONFIG_COUNT) || 0;
  const variables = settings.flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${first + index}`, key],
    [`GIT_CONFIG_VALUE_${first + index}`, value],
  ]);
  return { ...Object.fromEntries(variables), GIT_CONFIG_COUNT: String(first + settings.length) };
}

/** What `git ls-files` lists. */
export async function gitPaths(cwd: string, args: readonly string[]): Promise<string[]> {
  return (await git(cwd, ['ls-files', '-z', ...args])).split('\0').filter(Boolean);
}
