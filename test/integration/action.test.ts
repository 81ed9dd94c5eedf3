import { execFile } from 'node:child_process';
import { chownSync, cpSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, vi } from 'vitest';
import { defaultBaseline } from '../../src/adapters/cli/action/default-baseline.ts';
import { IssueComments } from '../../src/adapters/github/issue-comments.ts';
import { keepComment, partOf } from '../../src/adapters/github/verdict-comment.ts';
import { renderMarkdown } from '../../src/adapters/reports/markdown.ts';
import { failureBlock, notesBlock } from '../../src/adapters/reports/wording.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aRepository, plantedProject, variantFile } from '../support/git.ts';
import { aGitHub } from '../support/github.ts';
import { aFolderWith, readJson, writeFiles } from '../support/machine.ts';

const STEPS = readFileSync(packagePath('action.yml'), 'utf8').split(/^ {4}- /m);
const aPull = (base = 'a'.repeat(40), head = 'b'.repeat(40)) => ({
  number: 7,
  base: { sha: base },
  head: { sha: head },
});

/** Runs the steps of action.yml that are scripts as a runner would, with the variables that it gives each. */
function aJob(cwd, github, pull, event = { pull_request: pull }) {
  const files = aFolderWith({ event, summary: '' });
  async function step(id, values, { variables, onStart } = {}) {
    const source = STEPS.find((each) => each.includes(`id: ${id}\n`));
    const given = [...source.matchAll(/^ +(GATE_\w+): \$\{\{ [\w.]+\.([\w-]+) \}\}$/gm)];
    const env = {
      ...process.env,
      ...Object.fromEntries(given.map(([, variable, name]) => [variable, values[name] ?? ''])),
      ...{ GITHUB_ACTION_PATH: packagePath(), GITHUB_API_URL: github?.url, GITHUB_REPOSITORY: 'acme/chat' },
      ...{
        GITHUB_SERVER_URL: 'https://example.com',
        GITHUB_RUN_ID: '1',
        GITHUB_EVENT_PATH: join(files, 'event'),
      },
      ...{ GITHUB_OUTPUT: join(files, 'outputs'), GITHUB_STEP_SUMMARY: join(files, 'summary') },
      CHATRIG_CACHE: join(files, 'cache'),
      ...variables,
    };
    writeFiles(files, { outputs: '' });
    const [status, log] = await new Promise((done) => {
      writeFiles(files, { 'step.sh': /run: (.*)/.exec(source)[1] });
      const shell = execFile('bash', ['-e', join(files, 'step.sh')], { cwd, env }, (error, ...printed) =>
        done([error?.code ?? 0, printed.join('')]),
      );
      onStart?.(shell, () => readFileSync(env.GITHUB_OUTPUT, 'utf8'));
    });
    const outputs = readFileSync(env.GITHUB_OUTPUT, 'utf8').matchAll(/^(\w+)=(.*)$/gm);
    return { status, log, ...Object.fromEntries([...outputs].map(([, name, value]) => [name, value])) };
  }
  return {
    step,
    summary: () => readFileSync(join(files, 'summary'), 'utf8'),
    async use(inputs) {
      const gate = await step('gate', inputs);
      const comment = await step('comment', { 'github-token': 'workflow', ...inputs, ...gate });
      expect(comment).toMatchObject({ status: 0, log: '' });
      return gate;
    },
  };
}

it('the Action fails a pull request that is slower than its base, and keeps one comment of all its uses', async () => {
  const origin = aRepository();
  const stale = origin.commit('Start', { ...plantedProject(), ...variantFile('main-cpu') });
  const base = origin.commit('Speed it up', variantFile('clean'));
  origin.git('switch', '--create', 'feature');
  const head = origin.commit('Slow it down', variantFile('main-cpu'));
  origin.git('switch', '--create', 'merged', 'main');
  origin.git('merge', '--no-ff', '--message', 'Merge', head);
  origin.git('clone', '--quiet', '--depth=1', pathToFileURL(origin.folder).href, 'runner');
  const cwd = writeFiles(join(origin.folder, 'runner'), {
    'e2e/01-idle.scenario.md': '# Idle\n## Steps\n- Click "Send"',
  });
  cpSync(join(cwd, 'src'), join(cwd, 'dist'), { recursive: true });
  const github = await aGitHub();
  const job = aJob(cwd, github, aPull(stale, head));

  const inputs = { scenarios: 'text-only\r\n\n', args: '--runs\n3', out: 'my $HOME; results' };
  const results = join(cwd, inputs.out);
  expect(await job.use(inputs)).toMatchObject({ status: 1, verdict: 'regression', results });
  expect(readJson(join(results, 'results.json')).baseline.build.label).toBe(base.slice(0, 7));
  expect(job.summary()).toContain('## Chat performance: REGRESSION');
  expect(github.comments[0].body).toMatch(
    /\*\*Chat performance: REGRESSION\*\*\n.*added most is burn \(variant\.js:\d+\)/,
  );

  expect(await job.use({ command: 'check', args: '--check=one-request' })).toMatchObject({
    status: 0,
    verdict: 'pass',
  });
  expect(await job.use({ command: 'e2e' })).toMatchObject({ status: 1, verdict: 'broken' });
  const refused = await job.use({ ...inputs, 'baseline-build': 'demo:$(nothing)' });
  expect(refused).toMatchObject({ status: 2, verdict: 'failed', results: '' });
  expect(refused.log).toContain('no defect "$(nothing)"');
  expect(github.comments.map(({ body }) => body.match(/(?<=^\*\*).*(?=\*\*$)/gm))).toEqual([
    ['chatrig: FAILED', 'Chat behaviour checks: PASS', 'Chat flows: BROKEN'],
  ]);
});

it.each([
  ['the workflow has built the pull request', new Date(Date.now() + 3600_000), 1],
  ['its build is older than its sources', new Date(0), 2],
  ['it is not built', undefined, 2],
])('over two uses, the Action builds what it must where %s', async (_, builtAt, count) => {
  const [{ folder, commit }, builds] = [aRepository(), join(aFolderWith(), 'builds')];
  const config = {
    build: 'dist',
    prepare: `echo >> ${builds}; node build.js`,
    surface: plantedProject()['chatrig.config.jsonc'].surface,
  };
  const base = commit('Start', { ...plantedProject(), 'chatrig.config.jsonc': config });
  const job = aJob(folder, undefined, aPull(base, commit('Change', variantFile('main-cpu'))));
  if (builtAt)
    utimesSync(join(writeFiles(folder, { 'dist/index.html': '' }), 'dist/index.html'), builtAt, builtAt);
  // This ends each use once both sides are built.
  writeFiles(folder, { 'out/report.html': '' });
  for (const command of ['check', 'bench']) {
    expect((await job.step('gate', { command, out: 'out' })).log).toContain('not from an earlier run');
    cpSync(packagePath('test/formats/1/check'), join(folder, 'chatrig-results'), { recursive: true });
  }
  expect(readFileSync(builds, 'utf8')).toHaveLength(count);
});

it('the Action uploads heap snapshots only when asked', () => {
  expect(STEPS[0]).toMatch(/upload-heap-snapshots:\n.*\n +default: "false"/);
  expect(STEPS.find((step) => step.includes('upload-artifact'))).toContain(
    "inputs.upload-heap-snapshots != 'true' && format('!{0}/**/*.heapsnapshot', steps.gate.outputs.results)",
  );
});

it('the Action hands on the signal of a time-out, and has named its results by then', async () => {
  const cwd = aFolderWith();
  const onStart = async (shell, outputs) => {
    await vi.waitUntil(() => outputs().includes('results=/'), { timeout: 60_000 });
    shell.kill('SIGINT');
  };
  const gate = await aJob(cwd).step('gate', { build: 'demo' }, { onStart });
  expect(gate).toMatchObject({ status: 130, verdict: 'failed', results: join(cwd, 'chatrig-results') });
});

it.each([
  ['https://github.com', 'true'],
  ['https://acme.ghe.com', 'true'],
  ['https://git.example.com', 'false'],
])('the Action uploads only to a server that takes it: %s', async (GITHUB_SERVER_URL, uploads) => {
  const inputs = { args: '--help', artifact: 'mine' };
  const gate = await aJob(aFolderWith()).step('gate', inputs, { variables: { GITHUB_SERVER_URL } });
  expect([gate.uploads, gate.log.includes('::notice')]).toEqual([uploads, uploads === 'false']);
  expect(STEPS.find((step) => step.includes('upload-artifact'))).toContain("outputs.uploads == 'true'");
});

describe('for a committed site', () => {
  function aSite() {
    const repository = aRepository();
    const { surface } = plantedProject()['chatrig.config.jsonc'];
    const files = { 'site/index.html': '', 'chatrig.config.jsonc': { build: 'site', surface } };
    const [base, head] = [repository.commit('one', files), repository.commit('two')];
    // This ends each use once the baseline is checked out.
    writeFiles(repository.folder, { 'out/report.html': '' });
    return { ...repository, base, head };
  }

  it("a merge queue's group is compared with its base", async () => {
    const { folder, base, head } = aSite();
    const job = aJob(folder, undefined, undefined, { merge_group: { base_sha: base, head_sha: head } });
    expect((await job.step('gate', { out: 'out' })).log).toContain(`Checking out ${base.slice(0, 7)}`);
  });

  it.runIf(process.getuid?.() === 0)(
    "a container's workspace is trusted, and any other refusal of git fails",
    async () => {
      const { folder, base, head } = aSite();
      chownSync(folder, 1001, 1001);
      const job = aJob(folder, undefined, aPull(base, head));
      const logIn = async (GITHUB_WORKSPACE) =>
        (await job.step('gate', { out: 'out' }, { variables: { GITHUB_WORKSPACE } })).log;
      expect(await logIn(folder)).toContain(`Checking out ${base.slice(0, 7)}`);
      expect(await logIn('')).toContain('dubious ownership');
    },
  );
});

it('the Action builds nothing where chatrig is built', async () => {
  expect(await aJob(aFolderWith()).step('build', {})).toMatchObject({
    built: 'true',
    key: expect.stringMatching(/\w{64}/),
  });
});

describe('the default baseline', () => {
  async function chosenFor(config, args = [], command = 'bench') {
    const repository = aRepository();
    const base = repository.commit('one', { 'site/index.html': '', 'chatrig.config.jsonc': config });
    repository.git('switch', '--create', 'moved-on');
    const tip = repository.commit('two');
    repository.git('switch', 'main');
    repository.commit('the pull request');
    const flags = [`--config=${join(repository.folder, 'chatrig.config.jsonc')}`, ...args];
    const printed = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    const chosen = await defaultBaseline(command, flags, aPull(tip)).finally(() => printed.mockRestore());
    return chosen === base;
  }

  it('is where the branch forked in a shallow clone of the branch itself too', async () => {
    const origin = aRepository();
    const fork = origin.commit('one', { 'chatrig.config.jsonc': { prepare: 'make', build: 'dist' } });
    const tip = origin.commit('two');
    origin.git('switch', '--create', 'feature', fork);
    const head = origin.commit('the pull request');
    origin.git('clone', '--quiet', '--depth=1', pathToFileURL(origin.folder).href, 'runner');
    const flags = [`--config=${join(origin.folder, 'runner/chatrig.config.jsonc')}`];
    expect(await defaultBaseline('bench', flags, aPull(tip, head))).toBe(fork);
  });

  it('is where the branch forked, if that can be built, and no other baseline is named', async () => {
    const built = { prepare: 'make', build: 'dist' };
    expect(await chosenFor(built)).toBe(true);
    expect(await chosenFor(built, ['--build=https://preview.example.com'])).toBe(false);
    expect(await chosenFor({ build: 'site' })).toBe(true);
    expect(await chosenFor({ build: 'dist' })).toBe(false);
    expect(await chosenFor(built, ['--no-baseline'])).toBe(false);
    expect(await chosenFor(built, ['--baseline', 'saved.json'])).toBe(false);
    expect(await chosenFor({ ...built, perfRegression: { baselineBuild: 'old' } })).toBe(false);
    expect(await chosenFor({ ...built, perfRegression: { baselineBuild: 'old' } }, [], 'leak')).toBe(true);
  });
});

describe('the comment', () => {
  const write = ({ url }, key, text, token = 'workflow', pause = async () => {}) =>
    keepComment(new IssueComments(url, 'acme/chat', 7, token), { key, text }, pause);

  it.each(['workflow', 'personal'])(
    "is found among hundreds with a %s token, and a person's copy is left alone",
    async (token) => {
      const copy = { body: '<!-- chatrig -->', user: { login: 'visitor', type: 'User' } };
      const github = await aGitHub(Array.from({ length: 200 }, (_, id) => ({ id, ...copy })));
      await write(github, 'a', 'first', token);
      await write(github, 'a', 'second', token);
      expect(github.comments.slice(0, 200)).toMatchObject(Array(200).fill(copy));
      expect(github.comments.slice(200).map(({ body }) => body)).toEqual([
        expect.stringMatching(/-->\s+second$/),
      ]);
    },
  );

  it.each([[['Only @one.']], [['The first.', 'The second.']]])('has the warnings %j, as text', (notes) => {
    const summary = renderMarkdown({
      ...{ title: 'Chat performance', verdict: { word: 'PASS', sentence: 'Fine.' }, facts: [] },
      notices: [failureBlock('a crash', {}), notesBlock(notes)],
      body: [{ kind: 'verbatim', label: 'Shown', text: 'Note: <img>' }],
    });
    const { text } = partOf({
      names: [],
      variant: [],
      label: '',
      summary,
      warnings: [],
      commit: '',
      runUrl: '',
    });
    expect(text.match(/(?<=^- ).*/gm)).toEqual([
      'Failed: a crash',
      ...notes.map((note) => note.replace('@', '@&#8203;')),
    ]);
  });

  it('says when the Action found no baseline', async () => {
    const github = await aGitHub();
    const job = aJob(aFolderWith({ 'chatrig.config.jsonc': { build: 'dist' } }), github, aPull());
    await job.use({});
    expect(github.comments[0].body).toContain('\n- There is no baseline.');
  });

  it("drops an earlier run's verdicts, whose builds had other URLs, and is not undone by a late one", async () => {
    const github = await aGitHub();
    const report = (name, url, runId, summary) => {
      const run = {
        names: [name],
        variant: [url],
        runId,
        summary,
        label: '',
        warnings: [],
        commit: '',
        runUrl: '',
      };
      return keepComment(
        new IssueComments(github.url, 'acme/chat', 7, 'workflow'),
        partOf(run),
        async () => {},
      );
    };
    await report('check', 'https://one.test', 1, 'BROKEN');
    await report('bench', 'https://one.test', 1, 'REGRESSION');
    await report('bench', 'https://two.test/a', 2, 'PASS');
    await report('bench', 'https://two.test/b', 2, 'INCONCLUSIVE');
    await report('bench', 'https://two.test/a', 1, 'LATE');
    expect(github.comments[0].body.match(/(?<=^\*\*)\w+/gm)).toEqual(['BROKEN', 'PASS', 'INCONCLUSIVE']);
  });

  it('is one, with every part, after two jobs wrote at once', async () => {
    const github = await aGitHub();
    await Promise.all(['a', 'b'].map((key) => write(github, key, `verdict of ${key}`)));
    expect(github.comments.map(({ body }) => body.match(/verdict of \w/g).sort())).toEqual([
      ['verdict of a', 'verdict of b'],
    ]);
  });

  it("is written again when another job's write undoes it", async () => {
    const github = await aGitHub();
    await write(github, 'a', 'PASS');
    const stale = [github.comments[0].body];
    const overwrite = async () =>
      Object.assign(github.comments[0], ...stale.splice(0).map((body) => ({ body })));
    await write(github, 'a', 'REGRESSION', 'workflow', overwrite);
    expect(github.comments[0].body).toMatch(/REGRESSION$/);
  });

  it.each([
    ['fork', /^::notice .*may not comment/],
    ['expired', /^::warning .*401/],
  ])('fails no job when a %s token is refused', async (token, log) => {
    const github = await aGitHub();
    const step = await aJob(aFolderWith(), github, aPull()).step('comment', { 'github-token': token });
    expect(step).toEqual({ status: 0, log: expect.stringMatching(log) });
    expect(github.comments).toEqual([]);
  });
});
