import { existsSync } from 'node:fs';
import { join } from 'node:path';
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
  const names = ['package.json', ...Object.keys(INSTALLS)];
  const committed = await git(folder, ['ls-tree', '--name-only', 'HEAD', '--', ...names]).then(
    (listed) => listed.split('\n'),
    () => names.filter((name) => existsSync(join(folder, name))),
  );
  const manifest = committed.includes('package.json') && readManifest(join(folder, 'package.json'));
  if (!manifest) return undefined;
  const [, install = 'npm install'] =
    Object.entries(INSTALLS).find(([lock]) => committed.includes(lock)) ?? [];
  const script = ['build', 'compile'].find((name) => manifest.scripts?.[name] !== undefined);
  return script ? `${install} && ${install.split(' ')[0]} run ${script}` : install;
}
