import assert from 'node:assert/strict';
import { checkPlaywrightExample } from './playwright.mjs';

/** @typedef {import('./project.mjs').Project} Project */

const STRICT = {
  target: 'es2023',
  module: 'nodenext',
  types: ['node'],
  strict: true,
  noUncheckedIndexedAccess: true,
  verbatimModuleSyntax: true,
  skipLibCheck: false,
  rootDir: 'src',
  outDir: 'built',
};

/** It goes through the bundled bridge extension, and the relay in a real webview. */
const IN_VS_CODE = `import assert from 'node:assert';
import { launchVsCode } from 'chatrig/webview';

const vscode = await launchVsCode({ timeoutMs: 60_000, tap() {} });
try {
  const size = await vscode.evaluate(async (api) => {
    const root = api.workspace.workspaceFolders?.[0]?.uri;
    return root && (await api.workspace.fs.stat(api.Uri.joinPath(root, 'src/cart.ts'))).size;
  });
  assert.ok(size);
  const { extension, webview } = await vscode.relayWebview();
  await webview.post({ type: 'ready' });
  await extension.waitFor({ type: 'ready' });
} finally {
  await vscode.close();
}`;

const PAGES = ['library', 'mock-llm', 'playwright', 'scenarios', 'webview-kit'];
const QUICK = ['fakes.ts', 'mock.ts', 'chat.spec.ts'];

/** @param {Project} project */
function entryPointsOf(project) {
  const { exports } = JSON.parse(project.read('node_modules/chatrig/package.json'));
  return Object.keys(exports)
    .filter((name) => exports[name].types)
    .map((name) => `chatrig${name.slice(1)}`);
}

/** @param {Project} project */
export function checkImports(project) {
  const names = entryPointsOf(project).filter((name) => name !== 'chatrig/contracts');
  project.write(
    'imports.js',
    `import { ok } from 'node:assert';
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    for (const name of ${JSON.stringify(names)}) {
      ok(Object.keys(await import(name)).length > 0, name);
      ok(Object.keys(require(name)).length > 0, name);
    }
    for (const name of ['config', 'scenario', 'world']) ok(require(\`chatrig/schemas/\${name}.json\`).$schema);`,
  );
  project.run('node', ['imports.js']);
  assert.match(project.read('node_modules/chatrig/LICENSE'), /^MIT/);
  console.log(`imported ${names.join(', ')}`);
}

/**
 * @param {Project} project
 * @param {{ quick: boolean }} options
 */
export async function checkExamples(project, { quick }) {
  const page = PAGES.map((name) => project.read(`node_modules/chatrig/docs/${name}.md`)).join('');
  const examples = new Map([['vscode.ts', IN_VS_CODE]]);
  for (const [, code = ''] of page.matchAll(/^```ts\n([\s\S]*?)^```/gm)) {
    examples.set(
      /^\/\/ (\S+\.ts)\n/.exec(code)?.[1] ?? assert.fail(`This example has no name:\n${code}`),
      code,
    );
  }
  for (const [name, code] of examples) project.write(`src/${name}`, code);
  const everything = entryPointsOf(project).map((name, at) => `export * as entry${at} from '${name}';`);
  project.write('src/everything.ts', everything.join('\n'));
  project.write('tsconfig.json', { compilerOptions: STRICT, include: ['src'] });
  project.run('node', ['node_modules/typescript/bin/tsc']);
  console.log('compiled strictly');

  for (const name of quick ? QUICK : examples.keys()) {
    const runner = name.endsWith('.test.ts') ? ['node_modules/vitest/vitest.mjs', 'run'] : [];
    if (name.endsWith('.spec.ts')) await checkPlaywrightExample(project);
    else project.run('node', [...runner, `built/${name.replace(/ts$/, 'js')}`]);
    console.log(`ran ${name}`);
  }
}
