import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { attempt } from '../../core/errors.ts';

export type Env = Readonly<Record<string, string | undefined>>;

const USUAL_ENV_FILE = /^\.env(?:\.development|\.production)?(?:\.local)?$/;
const ENV_FILE = /^(?!.*(?:example|sample|template))(?:\.env(?:[.-].+)?|.+\.env|\.dev\.vars|\.flaskenv)$/;

/** The env files that an app in `folder` may load: its own, its packages', and those up to its repository's root. */
export function envFilesAround(folder: string): Env[] {
  const above = (at: string): string[] =>
    existsSync(join(at, '.git')) || dirname(at) === at ? [] : [dirname(at), ...above(dirname(at))];
  return [
    ...envFilesIn(folder, ENV_FILE, 2),
    ...above(resolve(folder)).flatMap((each) => envFilesIn(each, ENV_FILE)),
  ];
}

export function envFilesIn(folder: string, names = USUAL_ENV_FILE, depth = 0): Env[] {
  // What this user cannot read, the app cannot either.
  return (attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory())
      return depth > 0 && !/^\.|^node_modules$/.test(entry.name) ? envFilesIn(path, names, depth - 1) : [];
    // A password manager may mount a pipe here, which would block.
    if (entry.isFIFO() || !names.test(entry.name)) return [];
    return attempt(() => [parseEnv(readFileSync(path, 'utf8')) as Env]) ?? [];
  });
}
