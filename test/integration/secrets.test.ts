import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { maskOutput, noteSecrets } from '../../src/adapters/system/secrets.ts';
import { InMemorySink } from '../../src/fakes.ts';
import { bench, launchHost, reportRun, resumeBench } from '../../src/index.ts';
import { aProject } from '../support/cli.ts';
import { onFakes } from '../support/fake-bench.ts';
import { withVariables } from '../support/launching.ts';
import { aFolderWith, readJson } from '../support/machine.ts';

function allTextIn(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => `${name}\n${readFileSync(join(parentPath, name), 'utf8')}`)
    .join('\n');
}

/** Every planted secret has this in it, in any encoding. */
const leaksIn = (text) => text.match(/.{0,40}hush.{0,20}/g) ?? [];

it('leaves ordinary text as it is', () => {
  noteSecrets({ password: 'test', maxTokens: 100, sendKey: 'Control+Enter', tokenizer: 'o200k_base' });
  const text =
    "A test of 100 tokens: Control+Enter, o200k_base. Unexpected token '<' in http://[::1]:80/@fs/a";
  expect(maskOutput(`${text} password=test`)).toBe(`${text} password=***`);
});

describe('the library', () => {
  const settings = {
    apiKey: 'hush "1" <&>',
    password: 'hush',
    db: 'postgres://me:hush2@db/x',
    maxTokens: 100,
  };

  it('stores and returns no secret, and still launches with it, also when resumed', async () => {
    withVariables({ SERVICE_TOKEN: 'hush-from-the-shell' });
    const all = { ...settings, greeting: 'hush-from-the-shell' };
    const [folder, sink, request, launches] = [aFolderWith(), new InMemorySink(), onFakes(), []];
    const launch = request.build.launch.bind(request.build);
    request.build.launch = (options) => {
      launches.push(options.settings);
      return launch(options);
    };
    const [out, baseline, history] = ['out', 'baseline.json', 'history.jsonl'].map((name) =>
      join(folder, name),
    );
    const files = { out, baseline, history, saveBaseline: true, summary: true };
    const results = await bench({ ...request, ...files, settings: all, runs: 2, sinks: [sink] });
    expect(results.settings).toMatchObject({
      maxTokens: 100,
      db: expect.stringContaining('postgres://***@db/x'),
    });
    expect((await reportRun(out)).trends).toEqual(results.trends);

    withVariables({ SERVICE_TOKEN: '' });
    const { build, llm, clock } = request;
    const resume = (given) => resumeBench(out, { build, llm, clock, runs: 1, settings: given });
    for (const given of [undefined, { ...all, password: 'another' }])
      await expect(resume(given)).rejects.toMatchObject({ hint: expect.stringContaining('--setting') });
    const resumed = await resume((({ maxTokens, ...secret }) => secret)(all));
    expect(resumed.settings).toEqual(results.settings);
    expect(launches.length).toBeGreaterThan(1);
    for (const each of launches) expect(each).toEqual(all);
    expect(leaksIn(allTextIn(folder) + JSON.stringify([results, resumed, sink.events]))).toEqual([]);
  });

  it('keeps two builds apart that differ only in a secret', async () => {
    const sides = { testSettings: { token: 'hush-a' }, baselineSettings: { token: 'hush-b' } };
    const results = await bench({ ...onFakes(), ...sides, runs: 2 });
    expect(leaksIn(JSON.stringify(results))).toEqual([]);
    expect(results.settings).not.toEqual(results.baseline.settings);
  });

  it('knows the same build again in a baseline that has no secret', async () => {
    const baseline = join(aFolderWith(), 'baseline.json');
    for (const id of ['text-only', 'many-small-chunks'])
      await bench({ ...onFakes(), settings, scenarios: [id], runs: 2, baseline, saveBaseline: true });
    expect(Object.keys(readJson(baseline).scenarios)).toEqual(['text-only', 'many-small-chunks']);
  });

  it('rejects with no secret, in the error or its causes', async () => {
    const surface = { kind: 'page', input: 'textarea', response: '.reply' };
    const build = { build: 'http://127.0.0.1:1/?access_token=hush3', surface };
    const error = await launchHost({ build }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'host', message: expect.stringContaining('access_token=***') });
    expect(leaksIn(inspect(error, { depth: 9 }))).toEqual([]);
  });
});

describe('the command', () => {
  it("shows and keeps no secret of a server's, and no line that a runner would obey", async () => {
    const project = aProject({
      '.env': 'SESSION_SECRET=hush-in-a-file\nDATABASE_URL=postgres://app:hush%2Fword1@db/app',
      'app.cjs': `
        console.log(process.argv.slice(2).join(' '), process.env.STRIPE_KEY, process.env.CI_TOKEN);
        console.log('x'.repeat(490), 'hush-in-a-file');
        console.log('login failed with hush/word1, {"clientSecret":"hush-of-its-own"} ##[error]planted');
        console.log('postgres has 100 tokens');
        process.exit(1);`,
      'chatrig.config.jsonc': {
        surface: { kind: 'page', input: 'textarea', response: '.reply' },
        settings: { auth: { token: 'hush4' } },
        server: {
          command: 'node app.cjs --api-key hush5 --port {port}',
          url: 'http://me:hush6@127.0.0.1:{port}/?token=hush7',
          env: { STRIPE_KEY: 'hush-12345678', DB_PASSWORD: 'postgres' },
        },
      },
    });
    const env = { CI_TOKEN: 'hush-of-the-job', GITHUB_STEP_SUMMARY: project.path('out/job.md') };
    for (const command of ['check', 'bench --scenario text-only', 'leak']) {
      const line = `${command} --ci --verbose --out out/${command[0]} --setting apiKey=hush8`;
      const { stdout, stderr } = await project.run(line, env);
      expect(stdout + stderr).toContain('postgres has 100 tokens');
      expect(stdout + stderr).not.toContain('##[');
      expect(leaksIn(stdout + stderr)).toEqual([]);
    }
    expect(leaksIn(allTextIn(project.path('out')))).toEqual([]);
  });

  it.each([
    ['bench', '--scenario', 'a\n \u00a0::error::planted'],
    ['bench', '--runs', 'a\r::error::planted', '--setting', 'apiKey=hush9'],
    ['bench', '--settin=apiKey=hush9\n::error::planted'],
  ])('repeats bad input harmlessly: %j', async (...args) => {
    const { stdout, stderr } = await aProject().run([...args, '--build', 'demo']);
    expect(stderr).toContain('planted');
    expect(stdout + stderr).not.toMatch(/^\s*::|hush/m);
  });
});
