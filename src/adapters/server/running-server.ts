import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../core/errors.ts';
import type { LaunchScope } from '../launch/launch-scope.ts';
import type { RunningServer } from '../launch/launcher.ts';
import type { ChildOptions } from '../system/child.ts';
import { type Guard, guardedEnv } from './guarded-env.ts';

const PRELOAD = fileURLToPath(new URL('server-preload.cjs', import.meta.url));
/** A wrapper that waits for its child with `spawnSync` never answers. */
const OPEN_TIMEOUT_MS = 3_000;
/** A server that is killed leaves its lock files, and then refuses to start again. */
const GRACE_MS = 2_000;

/** Starts the config's server so that its processes can be listed, and those in Node inspected. */
export function runServer(
  scope: LaunchScope,
  { command, cwd, env = {} }: Pick<ChildOptions, 'command' | 'cwd' | 'env'>,
  guard: Guard,
): RunningServer {
  const folder = join(scope.folder, 'inspectors');
  mkdirSync(folder);
  const child = scope.start(
    {
      name: 'The server',
      command,
      shell: true,
      graceMs: GRACE_MS,
      cwd,
      env: { ...guardedEnv(scope.folder, env, guard, [PRELOAD]), CHATRIG_INSPECTOR_FOLDER: folder },
    },
    'Check server.command in the config. It must keep running in the foreground.',
  );
  return {
    folder: realpathSync(cwd ?? '.'),
    ended: child.exited.then(({ how }) => how, messageOf),
    pids: () => child.pids(),
    async inspectorUrl(pid) {
      const own = join(folder, String(pid));
      if (!existsSync(`${own}.node`)) return undefined;
      const read = (): string | undefined =>
        existsSync(`${own}.url`) ? readFileSync(`${own}.url`, 'utf8') : undefined;
      if (existsSync(`${own}.wanted`)) return read();
      writeFileSync(`${own}.wanted`, '');
      return scope.waitFor('an inspector', read, { timeoutMs: OPEN_TIMEOUT_MS }).catch(() => undefined);
    },
  };
}
