import { join } from 'node:path';
import type { Page, TestInfo } from '@playwright/test';
import { z } from 'zod';
import type { Check } from '../../core/check/check.ts';
import type { CheckOutcome } from '../../core/check/check-results.ts';
import { ChatrigError } from '../../core/errors.ts';
import type { ExploreResults } from '../../core/explore/events.ts';
import { METRICS } from '../../core/metrics/catalogue.ts';
import { type Readings, valueIn } from '../../core/metrics/readings.ts';
import { GREETING } from '../../core/play/greeting.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import type { Llm } from '../../core/ports/llm.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { percentile } from '../../core/stats/descriptive.ts';
import { checkValue } from '../config/check-value.ts';
import { LAUNCH } from '../config/options.ts';
import { surfaceFor } from '../hosts/surface-for.ts';
import { check } from '../library/check.ts';
import { type ExploreRequest, explore } from '../library/explore.ts';
import { launchWith } from '../library/launch-host.ts';
import { idOf, openProject, type Project } from '../library/project.ts';
import type { MockLlm } from '../library/start-mock-llm.ts';
import { PageHostDriver } from '../page/page-host-driver.ts';
import { checkReport } from '../reports/check-report.ts';
import { exploreReport } from '../reports/explore-report.ts';
import { renderTerminal } from '../reports/terminal.ts';
import { withinTimerLimit } from '../system/timer-limit.ts';
import { OpenPageLauncher } from '../web/open-page-launcher.ts';
import { withRemedy } from './options.ts';

const DEFAULT_RUNS = 3;
const NOT_LOADED = { unavailable: 'the test loaded the page' };

/** Works the chat that the page has open. Each call starts new chats, and its time does not count against the test's. */
export interface Chatrig {
  /** Plays a scenario `runs` times, by default 3, and gives each metric's median or `{ unavailable }`. Rejects if a play does not count. */
  play(scenario: string | Scenario, options?: { readonly runs?: number }): Promise<Readings>;
  /** Runs these checks, or all that the config leaves on. Rejects with a bug report unless they pass. */
  check(...checks: readonly (string | Check)[]): Promise<readonly CheckOutcome[]>;
  /** Searches as `chatrig explore` does, or plays a replay file. Rejects with the findings, if there are any. */
  explore(options?: Exploring): Promise<ExploreResults>;
  /** The same for another page of the test. */
  on(page: Page): Chatrig;
}

type Exploring = Pick<ExploreRequest, 'budget' | 'seed' | 'replay'>;

interface TestParts {
  readonly testInfo: TestInfo;
  readonly browserName: string;
  readonly actionTimeout: number;
  readonly mock: MockLlm;
  readonly project: Project<typeof LAUNCH>;
  readonly signal: AbortSignal;
  /** The newest call. Calls share the mock and the machine, so they take turns. */
  last: Promise<unknown>;
}

/** The library's use cases, on a page and a mock that a test owns. */
export function chatrigOn(page: Page, parts: TestParts): Chatrig {
  const { testInfo, mock, signal } = parts;
  const { config, options } = parts.project;
  const { timeoutSeconds } = options;
  const launcher = new OpenPageLauncher(page, () => mock.ledger().length > 0);
  // The app was told one address, so every launch shares the session.
  const llm: Llm = {
    async serve(scenarios) {
      for (const scenario of scenarios) mock.add?.(scenario);
      return { ...mock, close: async () => mock.clearLedger() };
    },
  };

  function driver(): HostDriver {
    const { surface } = config;
    if (!surface || (surface.kind ?? 'page') !== 'page')
      throw new ChatrigError('usage', 'chatrig must be told where the chat is in the page.', {
        hint: "Give its selectors, as in test.use({ chatrigOptions: { surface: { input: 'textarea', response: '.reply' } } }).",
      });
    const idleTimeoutMs = timeoutSeconds && withinTimerLimit(1000 * timeoutSeconds);
    // The test has logged in its own way.
    return new PageHostDriver({
      launcher,
      surface: surfaceFor({ ...surface, setup: undefined }),
      idleTimeoutMs,
    });
  }

  async function play(scenario: string | Scenario, runs = DEFAULT_RUNS): Promise<Readings> {
    checkValue(runs, z.int().min(1), () => 'play: runs');
    const project = await openProject('play', LAUNCH, { scenarios: [scenario], signal }, { config });
    const host = await launchWith(driver(), project, llm);
    const samples: Readings[] = [];
    try {
      // A page's first reply is many times slower than the rest.
      await host.play(GREETING.id);
      while (samples.length < runs) samples.push(await host.play(idOf(scenario)));
    } finally {
      await host.close();
    }
    const readings = { ...mediansOf(samples), timeToReady: NOT_LOADED };
    await testInfo.attach('chatrig metrics', {
      body: JSON.stringify(readings, null, 2),
      contentType: 'application/json',
    });
    return readings;
  }

  function request() {
    const out = testInfo.outputPath(`chatrig-${testInfo.attachments.length}`);
    return { build: driver(), llm, signal, config: config.path, timeoutSeconds, out, noBaseline: true };
  }

  async function explored(exploring: Exploring | undefined): Promise<ExploreResults> {
    const { out, ...rest } = request();
    const results = await explore({ ...rest, out, ...exploring });
    await testInfo.attach('chatrig report', { path: join(out, 'report.html') });
    if (results.verdict === 'pass') return results;
    throw new Error(
      `The chat did not pass its exploration.\n\n${renderTerminal(exploreReport(results), { folder: out })}`,
    );
  }

  async function checked(checks: readonly (string | Check)[] | undefined): Promise<readonly CheckOutcome[]> {
    const { out, ...rest } = request();
    const results = await check({ ...rest, out, checks });
    await testInfo.attach('chatrig report', { path: join(out, 'report.html') });
    for (const { id, status, message } of results.checks)
      if (status !== 'pass' && status !== 'fail')
        testInfo.annotations.push({ type: `chatrig ${status}`, description: `${id}: ${message}` });
    if (results.verdict === 'pass') return results.checks;
    const report = renderTerminal(checkReport(results), { folder: out });
    throw new Error(`The chat did not pass its checks.\n\n${report}`);
  }

  const inTurn = <Result>(work: () => Promise<Result>): Promise<Result> => {
    const result = parts.last.then(() => asPartOfTest(page, parts, work));
    parts.last = result.catch(() => {});
    return result;
  };
  return {
    on: (other) => chatrigOn(other, parts),
    play: (scenario, { runs } = {}) => inTurn(() => play(scenario, runs)),
    explore: (exploring) => inTurn(() => explored(exploring)),
    check: (...checks) => inTurn(() => checked(checks.length > 0 ? checks : undefined)),
  };
}

/** chatrig notices a hang by itself, so the test's clock stands still meanwhile. */
async function asPartOfTest<Result>(
  page: Page,
  { testInfo, browserName, actionTimeout }: TestParts,
  work: () => Promise<Result>,
): Promise<Result> {
  testInfo.skip(browserName !== 'chromium', 'chatrig measures and checks in Chromium only.');
  const [timeoutMs, startMs] = [testInfo.timeout, performance.now()];
  testInfo.setTimeout(0);
  try {
    return await work();
  } catch (error) {
    return withRemedy(error);
  } finally {
    testInfo.setTimeout(timeoutMs && timeoutMs + performance.now() - startMs);
    page.setDefaultTimeout(actionTimeout);
  }
}

function mediansOf(samples: readonly Readings[]): Readings {
  const medians = METRICS.map(({ id }) => {
    const values = samples.flatMap((readings) => valueIn(readings, id) ?? []);
    return [id, values.length > 0 ? percentile(values, 0.5) : samples[0]?.[id]];
  });
  return Object.fromEntries(medians);
}
