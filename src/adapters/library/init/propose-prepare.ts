import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import escapeStringRegexp from 'escape-string-regexp';
import { attempt } from '../../../core/errors.ts';
import { git } from '../../system/git.ts';
import { readManifest } from '../../system/read-manifest.ts';

const INSTALLS = {
  'pnpm-lock.yaml': 'pnpm install --frozen-lockfile',
  'yarn.lock': 'yarn install --frozen-lockfile',
  'bun.lock': 'bun install --frozen-lockfile',
  'package-lock.json': 'npm ci',
};

/** The config's `prepare` for the npm package in a folder. Files that are not committed would be missing in a checkout. */
export async function proposePrepare(folder: string): Promise<string | undefined> {
  const isPackage = (await committedIn(folder, ['package.json'])).length > 0;
  const manifest = isPackage && readManifest(join(folder, 'package.json'));
  if (!manifest) return undefined;
  const { install, up } = (await installFor(folder)) ?? { install: 'npm install', up: '' };
  const [manager] = install.split(' ');
  const script = ['build', 'compile'].find((name) => manifest.scripts?.[name] !== undefined);
  // This builds the workspace's packages that it needs first.
  if (up && manager === 'pnpm')
    return `${install} && pnpm --filter "{.}..." run --if-present ${script ?? 'build'}`;
  // Within a workspace, npm would leave out what the root and the other packages need.
  const whole = up && manager === 'npm' ? `${install} --prefix ${up}` : install;
  return script ? `${whole} && ${manager} run ${script}` : whole;
}

/** By the folder's own lock file, or else by that of the workspace around it, to whose root `up` leads. */
async function installFor(folder: string): Promise<{ install: string; up: string } | undefined> {
  const prefix = await git(folder, ['rev-parse', '--show-prefix']).catch(() => '');
  const steps = prefix.split('/').filter(Boolean);
  for (let depth = 0; depth <= steps.length; depth += 1) {
    const up = Array(depth).fill('..').join('/');
    const root = join(folder, up);
    const committed = await committedIn(root, Object.keys(INSTALLS));
    const [, install] =
      Object.entries(INSTALLS).find(
        ([lock]) =>
          committed.includes(lock) && (depth === 0 || covers(root, lock, steps.slice(-depth).join('/'))),
      ) ?? [];
    if (install) return { install, up };
  }
  return undefined;
}

/** A lock file names each package of its workspace, but for that of Yarn 1. */
function covers(root: string, lock: string, member: string): boolean {
  const read = (name: string): string => attempt(() => readFileSync(join(root, name), 'utf8')) ?? '';
  if (read(lock).includes('# yarn lockfile v1')) return read('package.json').includes('"workspaces"');
  return new RegExp(`(?:^ +["']?|@workspace:)${escapeStringRegexp(member)}["':]`, 'm').test(read(lock));
}

function committedIn(folder: string, names: readonly string[]): Promise<string[]> {
  return git(folder, ['ls-tree', '--name-only', 'HEAD', '--', ...names]).then(
    (listed) => listed.split('\n').filter(Boolean),
    () => names.filter((name) => existsSync(join(folder, name))),
  );
}
