import { join } from 'node:path';
import type { Page, TestInfo } from '@playwright/test';
import type { Check } from '../../core/check/check.ts';
import type { CheckOutcome } from '../../core/check/check-results.ts';
import { ChatrigError } from '../../core/errors.ts';
import type { Readings } from '../../core/metrics/readings.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { checkReport } from '../reports/check-report.ts';
import { renderTerminal } from '../reports/terminal.ts';
import type { PageRig } from './page-rig.ts';

/** Works the chat that the page has open. Each call starts new chats, and its time does not count against the test's. */
export interface Chatrig {
  /** Plays a scenario `runs` times, by default 3, and gives each metric's median or `{ unavailable }`. Rejects if a play does not count. */
  play(scenario: string | Scenario, options?: { readonly runs?: number }): Promise<Readings>;
  /** Runs these checks, or all that the config leaves on. Rejects with a bug report unless they pass. */
  check(...checks: readonly (string | Check)[]): Promise<readonly CheckOutcome[]>;
  /** The same for another page of the test. */
  on(page: Page): Chatrig;
}

export interface TestParts {
  readonly testInfo: TestInfo;
  readonly browserName: string;
  readonly actionTimeout: number;
  rigFor(page: Page): PageRig;
  /** The newest call. Calls share the mock and the machine, so they take turns. */
  last: Promise<unknown>;
}

export function chatrigOn(page: Page, parts: TestParts): Chatrig {
  const { testInfo } = parts;
  const rig = parts.rigFor(page);
  const attach = (name: string, body: string): Promise<void> =>
    testInfo.attach(name, { body, contentType: 'application/json' });
  const inTurn = <Result>(work: () => Promise<Result>): Promise<Result> => {
    const result = parts.last.then(() => asPartOfTest(page, parts, work));
    parts.last = result.catch(() => {});
    return result;
  };
  return {
    on: (other) => chatrigOn(other, parts),
    play: (scenario, { runs } = {}) =>
      inTurn(async () => {
        const readings = await rig.play(scenario, runs);
        await attach('chatrig metrics', JSON.stringify(readings, null, 2));
        return readings;
      }),
    check: (...checks) =>
      inTurn(async () => {
        const folder = testInfo.outputPath(`chatrig-${testInfo.attachments.length}`);
        const results = await rig.check(checks, folder);
        await testInfo.attach('chatrig report', { path: join(folder, 'report.html') });
        for (const { id, status, message } of results.checks)
          if (status === 'skipped' || status === 'known')
            testInfo.annotations.push({ type: `chatrig ${status}`, description: `${id}: ${message}` });
        if (results.verdict === 'pass') return results.checks;
        throw new Error(
          `The chat did not pass its checks.\n\n${renderTerminal(checkReport(results), { folder })}`,
        );
      }),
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
    throw withRemedy(error);
  } finally {
    testInfo.setTimeout(timeoutMs && timeoutMs + performance.now() - startMs);
    page.setDefaultTimeout(actionTimeout);
  }
}

/** Playwright shows only an error's message. */
export function withRemedy(error: unknown): unknown {
  if (!(error instanceof ChatrigError)) return error;
  const lines = [error.message, error.hint, error.log && `Recent log:\n${error.log}`];
  return new ChatrigError(error.code, lines.filter(Boolean).join('\n'), { hint: error.hint, log: error.log });
}
