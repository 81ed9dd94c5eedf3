import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ChatrigError, messageOf } from '../../core/errors.ts';

/** A git hook and `npm run` set these, and they would lead a command back to the working tree, or silence it. */
const OF_THE_WORKING_TREE =
  /^(?:GIT_(?:DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX)|INIT_CWD|npm_config_(?:local_prefix|loglevel)|npm_(?:package|lifecycle)_.*)$/;

export function detachedEnv(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THE_WORKING_TREE.test(name)));
}

/** Runs git in a folder, and gives what it printed. */
export async function git(cwd: string, args: readonly string[], env?: NodeJS.ProcessEnv): Promise<string> {
  // Without the first, `git status` would write to the user's index.
  const own = { GIT_OPTIONAL_LOCKS: '0', GIT_TERMINAL_PROMPT: '0', ...env };
  try {
    const options = { cwd, env: { ...detachedEnv(), ...own }, maxBuffer: 2 ** 28 };
    return (await promisify(execFile)('git', args, options)).stdout.trimEnd();
  } catch (cause) {
    const { code, stderr } = cause as { code?: unknown; stderr?: string };
    if (code === 'ENOENT')
      throw new ChatrigError('install', 'git is not installed.', { hint: 'Put it on the PATH.', cause });
    throw new ChatrigError('usage', `git failed in ${cwd}: ${stderr?.trim() || messageOf(cause)}`, { cause });
  }
}
