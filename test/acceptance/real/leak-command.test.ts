import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { aProject } from '../../support/cli.ts';
import { SAMPLE_EXTENSION } from '../../support/sample-extension.ts';

const LEAKY_CHAT = ['--config', packagePath('fixtures/leaky-chat/chatrig.config.jsonc')];

async function leak(flags, more = []) {
  const project = aProject();
  const outcome = await project.run(['leak', '--out', 'run', ...flags.split(' '), ...more]);
  expect(existsSync(project.path('run/leak-results.json')), outcome.stderr).toBe(true);
  return { ...outcome, project, results: project.json('run/leak-results.json') };
}

describe('chatrig leak', () => {
  it("names the demo's leak in its original source, and reports it again from the log", async () => {
    const { code, stdout, results, project } = await leak(
      '-b demo:heap-leak -s text-only --iterations 4 --ci',
    );
    expect(code).toBe(1);
    expect(results.suspects[0]).toMatchObject({
      name: 'Array in ReplyArchive.tokenScores',
      source: expect.stringMatching(/demo\/defects\.ts:\d+$/),
      countPerStep: 1,
    });
    expect(results.suspects[0].retainedBytesPerStep / 2 ** 20).toBeCloseTo(3, 1);
    expect(project.text('run/ci-summary.md')).toContain('ReplyArchive.tokenScores');
    expect(project.text('run/report.html')).toContain('aria-label="renderer heap: LEAK"');
    expect(await project.run('report run')).toMatchObject({ code: 1, stdout });
  });

  it('names leaks of many kinds at once, and nothing else', async () => {
    const habits =
      'map-cache,buffers,observer,emitter,store,media-listener,element-listener,closure-tree,portal';
    const { code, results } = await leak(`--iterations 3 --setting habits=${habits}`, LEAKY_CHAT);
    expect(code).toBe(1);
    const culprits = results.suspects.filter(({ explains }) => explains.length > 0);
    expect(culprits.map(({ name }) => name).sort()).toEqual([
      '"change" listener on MediaQueryList',
      '"scroll" listener on <main>',
      'ResizeObserver that calls refit()',
      'Tokens in tokenCache',
      'Uint8Array in audioClips',
      'blank <div.tooltip> in <body>',
      'detached DOM in measurers',
      'subscriber recolour() in Emitter.listeners',
      'subscriber rerender() in storeSubscribers',
    ]);
  });

  it.each([
    ['in cycles', '--iterations 3', 'replaced-state,sidebar,message-listener,logging'],
    ['in one conversation', '--messages 4', 'message-listener,logging'],
  ])('passes habits that only look like leaks, %s', async (_, mode, habits) => {
    const { code, stdout, project } = await leak(`${mode} --setting habits=${habits}`, LEAKY_CHAT);
    expect(code, stdout).toBe(0);
    expect(existsSync(project.path('run/diagnostics'))).toBe(false);
  });

  it('keeps its samples at Ctrl+C', async () => {
    const project = aProject();
    const { child, output, ended } = project.start('leak -b demo -s text-only --iterations 100 --out run');
    await expect.poll(() => output.stderr, { timeout: 60_000 }).toContain('cycle 2:');
    child.kill('SIGINT');
    expect((await ended).code).toBe(130);
    expect(project.json('run/leak-results.json').iterations.length).toBeGreaterThanOrEqual(2);
    expect(project.temporaryFiles()).toEqual([]);
  });

  it("names a leak in an extension's own process, in real VS Code", async () => {
    const flags =
      '-b code-server@4.139.1 -s text-only --iterations 2 --threshold 4 --setting sampleChat.defect=host-leak';
    const { code, results } = await leak(flags, ['--config', join(SAMPLE_EXTENSION, 'chatrig.config.jsonc')]);
    expect(code).toBe(1);
    expect(results.suspects[0]).toMatchObject({
      heap: 'extensionHost',
      name: expect.stringContaining('.vectors'),
      source: expect.stringContaining('host-defects.ts:'),
    });
  });
});
