import which from 'which';

/** Every program of that name on the PATH, in order. A name with a folder in it is only checked. */
export function findPrograms(name: string, env: NodeJS.ProcessEnv = process.env): readonly string[] {
  // An empty string would make `which` fall back on the harness's own PATH.
  const path = env.PATH || env.Path || '\0';
  return which.sync(name, { path, all: true, nothrow: true }) ?? [];
}

export function findProgram(name: string, env: NodeJS.ProcessEnv = process.env): string | undefined {
  return findPrograms(name, env)[0];
}
