import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aProject } from '../support/cli.ts';

const build = packagePath('fixtures/awkward-chat');
const routes = ['https://provider.invalid/*'];

describe('a chat in shadow roots in a frame, which calls its provider itself', () => {
  it('gets a whole config from init, with no decoy and no generated name in it', async () => {
    const project = aProject({
      'note.mjs': 'export default async (page, { llmUrl, llmPort }) => console.log("told", llmUrl, llmPort);',
      'chatrig.config.jsonc': { build, timeoutSeconds: 15, surface: { setup: 'note.mjs' } },
    });
    const { code, stdout, stderr } = await project.run('init');
    expect({ code, stderr }).toMatchObject({ code: 0 });
    expect(stdout).toMatch(/told http:\/\/127.0.0.1:(\d+) \1\n/);
    expect(stdout).not.toContain('Warning');
    expect(project.json('chatrig.config.jsonc')).toMatchObject({
      routes,
      mock: { sideRequests: [{ promptPattern: '为这段对话取一个简短的标题，不要解释' }] },
      surface: {
        input: 'textarea',
        response: '[data-role="assistant"]',
        busy: '.spinner',
        newChat: '#fresh',
        stop: 'button:has-text("Stop")',
        chatList: 'chat-app li',
        setup: 'note.mjs',
      },
    });
  });

  it('is measured after each reload, in the window that the config asks for, with no rule for its title', async () => {
    const surface = {
      input: 'textarea',
      response: 'chat-app [data-role=assistant] > p',
      busy: 'i',
      setup: 'size.mjs',
    };
    const project = aProject({
      'size.mjs':
        'export default async (page) => console.log(await page.evaluate(() => [innerWidth, devicePixelRatio].join("@")));',
      'chatrig.config.jsonc': {
        build,
        routes,
        viewport: { width: 1000, height: 800 },
        pixelRatio: 2,
        surface,
      },
    });
    const { code, stdout } = await project.run('bench -s text-only --runs 2 --out run');
    expect([code, stdout]).toEqual([0, expect.stringContaining('1000@2')]);
    const samplesIn = (folder) => project.json(`${folder}/results.json`).scenarios['text-only'].rawRuns;
    for (const sample of samplesIn('run')) {
      expect(sample).toMatchObject({ replyMismatchPercent: 0, modelRequestCount: 2 });
      // The wait for the app to take messages is no part of a sample.
      expect(sample.timeToComplete).toBeLessThan(2000);
    }
    // Nor is the wait after a first message that the app ignored.
    await project.run('bench -s text-only --cold --runs 1 --out cold');
    expect(samplesIn('cold')[0].timeToComplete).toBeLessThan(2000);
  });

  it('names the blocked address, and nothing from before the message', async () => {
    const surface = { input: 'textarea', response: '[data-role=assistant]', setup: 'noise.mjs' };
    const project = aProject({
      'noise.mjs': `export default async (page) => {
        await page.evaluate(() => {
          console.error('start-up noise');
          document.body.insertAdjacentHTML('beforeend', '<p role=alert>No key is <b>set</b>.</p>');
        });
        await page.waitForFunction('performance.now() > 2000');
      };`,
      'chatrig.config.jsonc': { build, timeoutSeconds: 3, surface },
    });
    const { code, stderr } = await project.run('doctor');
    expect(code).toBe(3);
    expect(stderr).toContain('The page shows: "No key is set."');
    expect(stderr).toMatch(/https:\/\/provider.invalid\/v1\/chat\/completions: .*blocked.*\(2 times\)/);
    expect(stderr).not.toContain('start-up noise');
  });
});
