import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** @typedef {import('./project.mjs').Project} Project */

const DEMO = 'node_modules/chatrig/dist/demo';
/** The demo's defects, with what the example's failure must say of each. */
const DEFECTS = {
  'long-tasks': /toBeLessThan/,
  'sent-twice': /did not pass its checks.*one-request +FAIL/s,
};

/** Serves the demo at /DEFECT/, as a team's own server would serve its app. */
const SERVE = `import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

export default async () => {
  const server = createServer((request, response) => {
    const { pathname, search } = new URL(request.url, 'http://localhost');
    const [, defect, name] = pathname.split('/');
    if (name === undefined) return response.writeHead(404).end();
    if (name === '' && defect !== 'clean' && !search.includes('defect'))
      return response.writeHead(302, { location: search + '&defect=' + defect }).end();
    response.setHeader('content-type', name ? 'text/javascript' : 'text/html');
    response.end(readFileSync('${DEMO}/' + (name || 'index.html')));
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  process.env.APP_PORT = server.address().port;
  return () => void server.close();
};`;

const ROUTED = `import { expect, test } from 'chatrig/playwright';

test.use({ chatrigOptions: { routes: ['https://provider.invalid/*'] } });

test('a page that calls its provider itself gets the mock', async ({ page, mockLlm }) => {
  await page.goto('./');
  mockLlm.replyWith('At noon.');
  const said = await page.evaluate(async () => {
    const body = JSON.stringify({ model: 'any', messages: [{ role: 'user', content: 'When?' }] });
    const headers = { 'content-type': 'application/json' };
    return (await fetch('https://provider.invalid/v1/chat/completions', { method: 'POST', headers, body })).text();
  });
  expect(said).toContain('At noon.');
});`;

/**
 * The guide's test passes on the demo, and fails on a slowdown and on a bug of behaviour. Routes reach the mock.
 * @param {Project} project
 */
export async function checkPlaywrightExample(project) {
  /** @type {typeof import('../../src/adapters/install/chromium.ts')} */
  const { ensureChromium } = await import(
    pathToFileURL(join(project.folder, 'node_modules/chatrig/dist/adapters/install/chromium.js')).href
  );
  project.write('serve.js', SERVE);
  project.write(
    'playwright.config.js',
    `export default {
      testDir: 'src', testMatch: '*.spec.ts', globalSetup: './serve.js', workers: 1, reporter: 'json',
      use: { launchOptions: { executablePath: ${JSON.stringify(await ensureChromium({}))} } },
      projects: ${JSON.stringify(['clean', ...Object.keys(DEFECTS)])}.map((name) => ({
        name, use: { baseURL: 'http://127.0.0.1:' + process.env.APP_PORT + '/' + name + '/' },
      })),
    };`,
  );
  const report = JSON.parse(
    project.run('node', ['node_modules/@playwright/test/cli.js', 'test'], { exits: 1 }),
  );
  /** @type {{ projectName: string, results: { status: string, error?: { message: string } }[] }[]} */
  const tests = report.suites[0].specs.flatMap((/** @type {{ tests: unknown[] }} */ { tests }) => tests);
  assert.equal(tests.length, 3);
  for (const { projectName, results } of tests) {
    const said = results[0]?.error?.message ?? `${results[0]?.status}`;
    assert.match(said, Reflect.get(DEFECTS, projectName) ?? /^passed$/);
  }
  project.write('src/routed.spec.ts', ROUTED);
  project.run('node', ['node_modules/@playwright/test/cli.js', 'test', 'routed', '--project', 'clean']);
}
