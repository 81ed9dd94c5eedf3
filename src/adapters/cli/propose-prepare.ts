import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readManifest } from '../system/read-manifest.ts';

const INSTALLS = {
  'pnpm-lock.yaml': 'pnpm install --frozen-lockfile',
  'yarn.lock': 'yarn install --frozen-lockfile',
  'bun.lock': 'bun install --frozen-lockfile',
  'package-lock.json': 'npm ci',
};

/** The config's `prepare` for the npm package in a folder, if it has one. */
export function proposePrepare(folder: string): string | undefined {
  const manifest = readManifest(join(folder, 'package.json'));
  if (!manifest) return undefined;
  const [, install = 'npm install'] =
    Object.entries(INSTALLS).find(([lock]) => existsSync(join(folder, lock))) ?? [];
  const script = ['build', 'compile'].find((name) => manifest.scripts?.[name] !== undefined);
  return script ? `${install} && ${install.split(' ')[0]} run ${script}` : install;
}
