// Compiles src/ to dist/ and bundles the code that runs in browsers into dist/browser/.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @type {import('esbuild').BuildOptions[]} */
const bundles = [
  {
    entryPoints: ['probe', 'selector-finder'].map((name) => `src/adapters/host/in-page/${name}.ts`),
    outdir: 'dist/browser',
    target: 'chrome120',
    // Names the script in profiles and heap snapshots, so that they can leave it out.
    footer: { js: '//# sourceURL=chatrig://probe.js' },
  },
  {
    entryPoints: ['fixtures/demo/demo.ts', 'fixtures/demo/index.html'],
    outdir: 'dist/demo',
    loader: { '.html': 'copy' },
    minify: true,
    sourcemap: true,
  },
];

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
  stdio: 'inherit',
});
if (existsSync('dist/adapters/cli/main.js')) chmodSync('dist/adapters/cli/main.js', 0o755);
await Promise.all(bundles.map((bundle) => build({ bundle: true, logLevel: 'warning', ...bundle })));
