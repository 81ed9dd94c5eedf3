// Compiles src/ to dist/, bundles the code that runs in browsers into dist/browser/, and writes schemas/.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const SAMPLE = 'fixtures/sample-extension';
/** @type {import('esbuild').BuildOptions} */
const forExtensionHost = { platform: 'node', format: 'cjs', target: 'node18', external: ['vscode'] };

/** @type {import('esbuild').BuildOptions[]} */
const bundles = [
  {
    entryPoints: ['src/adapters/page/in-page/reader.ts'],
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
  {
    entryPoints: ['relay', 'tap'].map((name) => `src/adapters/webview/in-page/${name}.ts`),
    outdir: 'dist/browser',
    target: 'chrome120',
  },
  {
    ...forExtensionHost,
    entryPoints: ['src/adapters/vscode/bridge/extension/main.ts'],
    outdir: 'dist/bridge',
  },
  { ...forExtensionHost, entryPoints: ['src/adapters/e2e/world/extension/main.ts'], outdir: 'dist/world' },
  {
    ...forExtensionHost,
    entryPoints: [`${SAMPLE}/src/host/extension.ts`],
    outdir: `${SAMPLE}/dist`,
    sourcemap: true,
  },
  {
    entryPoints: { webview: `${SAMPLE}/src/ui/main.tsx`, style: `${SAMPLE}/src/ui/style.css` },
    outdir: `${SAMPLE}/dist`,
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

/** @type {typeof import('../src/adapters/library/json-schemas.ts')} */
const { jsonSchemas } = await import(
  new URL('../dist/adapters/library/json-schemas.js', import.meta.url).href
);
mkdirSync('schemas', { recursive: true });
for (const [name, schema] of Object.entries(jsonSchemas())) {
  writeFileSync(`schemas/${name}`, `${JSON.stringify(schema, null, 2)}\n`);
}
