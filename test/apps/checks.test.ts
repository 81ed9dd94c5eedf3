import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aProject } from '../support/cli.ts';
import { PAGE_CONFIG, plantedBuild } from '../support/planted.ts';

async function failuresOf(project, build, config, ...flags) {
  const { code, stdout, stderr } = await project.run([
    'check',
    '-b',
    build,
    '--config',
    config,
    '--out',
    'run',
    ...flags,
  ]);
  const { checks } = project.json('run/check-results.json');
  const failed = checks.filter(({ status }) => status === 'fail').map(({ id }) => id);
  expect(code, stderr + stdout).toBe(failed.length > 0 ? 1 : 0);
  return failed;
}

describe('chatrig check on the planted page', () => {
  it('finds the five faults of its clean variant, and no other', async () => {
    const project = aProject();
    expect(await failuresOf(project, plantedBuild('clean', project.folder), PAGE_CONFIG)).toEqual([
      'keeps-question',
      'holds-scroll',
      'keeps-selection',
      'ime-enter',
      'shows-errors',
    ]);
  });

  it.each([
    ['lost-middle', 'whole-reply'],
    ['shown-twice', 'whole-reply'],
    ['no-spaces', 'whole-reply'],
    ['no-follow', 'follows-stream'],
    ['clipped', 'readable'],
    ['transparent-text', 'readable'],
    ['broken-utf8', 'chunk-borders'],
    ['forgets-history', 'sends-history'],
    ['sent-twice', 'one-request'],
    ['stop-no-cancel', 'stop-cancels'],
    ['stop-ignored', 'stop-cancels'],
    ['idle-burn', 'rests-when-idle'],
    ['uncaught-errors', 'no-errors'],
  ])('fails %s in %s', async (variant, id) => {
    const project = aProject();
    expect(
      await failuresOf(project, plantedBuild(variant, project.folder), PAGE_CONFIG, '--check', id),
    ).toEqual([id]);
  });
});

describe('chatrig check on what is easy to misjudge', () => {
  async function statusOf(trait, id, ...flags) {
    const surface = { input: '#prompt', response: 'article', busy: '#stop', stop: '#stop', newChat: '#new' };
    const config = {
      build: packagePath('fixtures/subtle-chat'),
      timeoutSeconds: 8,
      settings: { trait },
      surface,
    };
    const project = aProject({ 'chatrig.config.jsonc': config });
    await project.run(['check', '--check', id, '--out', 'run', ...flags]);
    return project.json('run/check-results.json').checks[0].status;
  }

  it.each([
    ['black-code', 'readable', 'fail'],
    ['none', 'readable', 'pass'],
    ['under-composer', 'follows-stream', 'fail'],
    ['loses-tall-chunks', 'follows-stream', 'fail'],
    ['none', 'follows-stream', 'pass'],
    ['drags-back', 'holds-scroll', 'fail'],
    ['first-twice', 'holds-scroll', 'skipped'],
    ['swallows-next', 'stop-cancels', 'fail'],
    ['none', 'stop-cancels', 'pass'],
    ['throws-on-stop', 'no-errors', 'fail'],
    ['sends-blank', 'one-request', 'fail'],
    ['none', 'one-request', 'pass'],
    ['retries-unseen', 'recovers', 'pass'],
    ['label', 'whole-reply', 'pass'],
    ['read-only', 'keeps-draft', 'skipped'],
    ['waits-for-reply', 'new-chat-mid-stream', 'skipped'],
    ['no-streaming', 'keeps-draft', 'skipped'],
  ])('with %s, %s is %s', async (trait, id, status) => {
    expect(await statusOf(trait, id)).toBe(status);
  });

  it('fails a chat that has stopped streaming, against one that streams', async () => {
    expect(await statusOf('no-streaming', 'keeps-draft', '--baseline-setting', 'trait=none')).toBe('fail');
  });
});

const shared = process.env.CHATRIG_SHARED;

describe.skipIf(!shared)('chatrig check on publicly reported bugs (needs CHATRIG_SHARED)', () => {
  it.each([
    ['aui-scroll-snap', 'holds-scroll'],
    ['ime-enter', 'ime-enter'],
    ['switch-loses-reply', 'switch-chats'],
    ['usechat-error-drops-prompt', 'sends-history'],
    ['double-send', 'one-request'],
    ['stop-flashes-home', 'steady-screen'],
    ['streamdown-second-language', 'whole-reply'],
    ['aui-menu-vanishes', 'steady-screen'],
  ])('fails %s in %s, and passes its fix', async (name, id) => {
    const own = join(shared, 'cases', name, 'chatrig.config.jsonc');
    const config = existsSync(own) ? own : join(shared, 'cases/chatrig.config.jsonc');
    for (const [variant, failures] of Object.entries({ bad: [id], fixed: [] })) {
      const project = aProject();
      execFileSync(join(shared, 'cases/build'), [name, variant, project.path('site')], { stdio: 'pipe' });
      expect(await failuresOf(project, 'site', config, '--check', id), variant).toEqual(failures);
    }
  });
});
