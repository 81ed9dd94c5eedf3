// Compiles src/ to dist/ and bundles the code that runs in browsers into dist/browser/.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @type {import('esbuild').BuildOptions[]} */
const bundles = [];

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
  stdio: 'inherit',
});
if (existsSync('dist/adapters/cli/main.js')) chmodSync('dist/adapters/cli/main.js', 0o755);
await Promise.all(bundles.map((bundle) => build({ bundle: true, logLevel: 'warning', ...bundle })));
