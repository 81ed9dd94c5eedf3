import { describe, expect, it } from 'vitest';
import { aProject } from '../support/cli.ts';
import { PAGE_CONFIG, plantedBuild, SERVER_CONFIG } from '../support/planted.ts';

/** With no flag but the build and its config, so every built-in scenario is played. */
async function leak(variant, { config = PAGE_CONFIG, baseline = undefined } = {}) {
  const project = aProject();
  const against = baseline ? ['--baseline-build', plantedBuild(baseline, project.path('main'))] : [];
  const { code, stdout, stderr } = await project.run([
    'leak',
    '--config',
    config,
    '--build',
    plantedBuild(variant, project.folder),
    ...against,
  ]);
  return { code, output: stderr + stdout, verdict: /^(?:LEAK|PASS|FAILED) .*/m.exec(stdout)?.[0] };
}

describe('chatrig leak on the planted page', () => {
  it.each([
    ['worker-leak', {}, /worker heap .*in kept.*, in the worker worker\.js/],
    ['worker-per-reply', {}, /workers \+.*the worker worker\.js/],
    ['blob-leak', {}, /the memory of the browser\./],
    ['canvas-leak', {}, /the memory of the page\./],
    ['server-leak', { config: SERVER_CONFIG }, /server heap .*in kept.*, in the server \(node\)/],
    ['storage-leak', { baseline: 'clean' }, /the page's localStorage/],
  ])('fails %s, and names where', async (variant, options, named) => {
    const { code, output, verdict } = await leak(variant, options);
    expect([code, verdict], output).toEqual([1, expect.stringMatching(named)]);
  });

  it.each([
    ['the clean page', 'clean', {}],
    ['the clean page with its server', 'clean', { config: SERVER_CONFIG }],
    ['a leak that the baseline has too', 'worker-leak', { baseline: 'worker-leak' }],
  ])('passes %s', async (_, variant, options) => {
    const { code, output } = await leak(variant, options);
    expect(code, output).toBe(0);
  });
});
