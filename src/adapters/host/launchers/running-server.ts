import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../../core/errors.ts';
import type { ChildOptions } from '../../system/child.ts';
import type { LaunchScope } from './launch-scope.ts';
import type { RunningServer } from './launcher.ts';

const PRELOAD = fileURLToPath(new URL('server-preload.cjs', import.meta.url));
const GUARD = fileURLToPath(new URL('provider-guard.cjs', import.meta.url));
/** An inspector takes only clients that know its id, which it would else tell any user of the machine. */
export const UNPUBLISHED_INSPECTOR = '--inspect-publish-uid=stderr';
/** A wrapper that waits for its child with `spawnSync` never answers. */
const OPEN_TIMEOUT_MS = 3_000;

/** Starts the config's server so that its processes can be listed, and those in Node inspected. */
export function runServer(
  scope: LaunchScope,
  { command, cwd, env = {} }: Pick<ChildOptions, 'command' | 'cwd' | 'env'>,
  guard: { readonly pattern: string; readonly llmUrl: string; readonly variables: Record<string, string> },
): RunningServer {
  const folder = join(scope.folder, 'inspectors');
  mkdirSync(folder);
  // One file holds all that the preload needs, so NODE_OPTIONS is the only variable that must get through.
  const preload = join(scope.folder, 'chatrig-preload.cjs');
  const options = `${UNPUBLISHED_INSPECTOR} --require ${JSON.stringify(preload)}`;
  const variables = { ...guard.variables, NODE_OPTIONS: options };
  const [guardPath, preloadPath, argument] = [GUARD, PRELOAD, { ...guard, variables }].map((each) =>
    JSON.stringify(each),
  );
  writeFileSync(preload, `require(${guardPath})(${argument});\nrequire(${preloadPath});\n`);
  const NODE_OPTIONS = `${env.NODE_OPTIONS ?? ''} ${options}`.trim();
  const child = scope.start(
    {
      name: 'The server',
      command,
      shell: true,
      cwd,
      env: { ...env, ...variables, NODE_OPTIONS, CHATRIG_INSPECTOR_FOLDER: folder },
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
