import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import type * as PlaywrightTest from '@playwright/test';
import { routeToMock } from '../launch/window-options.ts';
import { type MockLlm, serveMock } from '../library/start-mock-llm.ts';
import type { Chatrig } from './chatrig-fixture.ts';
import { type ChatrigOptions, checkPlaywrightVersion, fixtureProject, withRemedy } from './options.ts';

export interface ChatrigFixtures {
  chatrigOptions: ChatrigOptions;
  /** The mock LLM, started for this test. Give the app its `url`. */
  mockLlm: MockLlm;
  chatrig: Chatrig;
}

// Playwright refuses a second copy of itself, so the one that is running comes before the one that chatrig brings.
const require = createRequire(import.meta.url);
const paths = [dirname(realpathSync(process.argv[1] ?? '.')), import.meta.dirname];
const runner: typeof PlaywrightTest = require(require.resolve('playwright/test', { paths }));

export const expect: typeof PlaywrightTest.expect = runner.expect;

export const test: PlaywrightTest.TestType<
  PlaywrightTest.PlaywrightTestArgs & PlaywrightTest.PlaywrightTestOptions & ChatrigFixtures,
  PlaywrightTest.PlaywrightWorkerArgs & PlaywrightTest.PlaywrightWorkerOptions
> = runner.test.extend<ChatrigFixtures>({
  chatrigOptions: [{}, { option: true }],

  async mockLlm({ chatrigOptions, browser, browserName }, use, testInfo) {
    const { options, config } = await projectOf(chatrigOptions, testInfo);
    const [{ mock, scenarioFiles }, { routes }] = [options, config];
    testInfo.skip(routes !== undefined && browserName !== 'chromium', '"routes" work in Chromium only.');
    const llm = await serveMock(
      { ...mock, port: chatrigOptions.port, scenarioFiles },
      { servesLedger: false },
    ).catch(withRemedy);
    const routing = await routeToMock(browser, routes, llm.url);
    await use(llm);
    await routing?.detach().catch(() => {});
    await llm.close();
  },

  async chatrig({ page, mockLlm, chatrigOptions, browserName, actionTimeout }, use, testInfo) {
    checkPlaywrightVersion(testInfo.config.version);
    const project = await projectOf(chatrigOptions, testInfo);
    // Loaded on demand, so that a test of the mock alone does without the hosts.
    const { chatrigOn } = await import('./chatrig-fixture.ts');
    const ended = new AbortController();
    const parts = { testInfo, browserName, actionTimeout, mock: mockLlm, project, signal: ended.signal };
    await use(chatrigOn(page, { ...parts, last: Promise.resolve() }));
    ended.abort();
  },
});

function projectOf(options: ChatrigOptions, { config }: PlaywrightTest.TestInfo) {
  return fixtureProject(options, config.configFile ? dirname(config.configFile) : resolve()).catch(
    withRemedy,
  );
}
