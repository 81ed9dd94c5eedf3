import { mkdtempSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const GUARD = fileURLToPath(new URL('provider-guard.cjs', import.meta.url));
const ONE_REQUIRE = fileURLToPath(new URL('one-require.cjs', import.meta.url));
/** An inspector takes only clients that know its id, which it would else tell any user of the machine. */
export const UNPUBLISHED_INSPECTOR = '--inspect-publish-uid=stderr';

export interface Guard {
  /** Matches the `host:port` of each provider. */
  readonly pattern: RegExp;
  readonly llmUrl: string;
  readonly proxies?: Readonly<Record<string, string>>;
}

/** Stands before `node` on the PATH, for a script that sets NODE_OPTIONS for itself. */
const NODE_SHIM = `#!/bin/sh
own=\${0%/*}
case $NODE_OPTIONS in *chatrig-preload*) ;; *)
  read -r options < "$own/options"; export NODE_OPTIONS="$NODE_OPTIONS $options" ;;
esac
set -f; IFS=:
for each in $PATH; do
  [ -x "$each/node" ] && [ ! -e "$each/chatrig-preload.cjs" ] && exec "$each/node" "$@"
done
echo 'node: not found' >&2; exit 127
`;

/** The environment in which every Node process loads the guard, and then `modules`. Its files go into `parent`. */
export function guardedEnv(
  parent: string,
  env: NodeJS.ProcessEnv,
  { pattern, llmUrl, proxies }: Guard,
  modules: readonly string[] = [],
): NodeJS.ProcessEnv {
  const folder = mkdtempSync(join(parent, 'node-'));
  // One file holds all that the guard needs, so NODE_OPTIONS is the only variable that must get through.
  const preload = join(folder, 'chatrig-preload.cjs');
  const options = `${UNPUBLISHED_INSPECTOR} --require ${JSON.stringify(preload)}`;
  const argument = { pattern: pattern.source, llmUrl, variables: { ...proxies, NODE_OPTIONS: options } };
  const load = (path: string): string => `require(${JSON.stringify(path)})`;
  const lines = [`${load(GUARD)}(${JSON.stringify(argument)})`, `${load(ONE_REQUIRE)}(__dirname)`];
  writeFileSync(preload, [...lines, ...modules.map(load)].join(';\n'));
  writeFileSync(join(folder, 'options'), `${options}\n`);
  writeFileSync(join(folder, 'node'), NODE_SHIM, { mode: 0o700 });
  return {
    ...env,
    ...proxies,
    ...(process.platform !== 'win32' && env.PATH && { PATH: `${folder}${delimiter}${env.PATH}` }),
    NODE_OPTIONS: `${env.NODE_OPTIONS ?? ''} ${options}`.trim(),
  };
}
