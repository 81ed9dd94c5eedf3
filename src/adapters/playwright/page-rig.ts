import type { Page } from 'playwright';
import { z } from 'zod';
import type { Check } from '../../core/check/check.ts';
import type { CheckResults } from '../../core/check/check-results.ts';
import { ChatrigError } from '../../core/errors.ts';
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
import { launchWith } from '../library/launch-host.ts';
import { idOf, openProject, type Project } from '../library/project.ts';
import type { MockLlm } from '../library/start-mock-llm.ts';
import { PageHostDriver } from '../page/page-host-driver.ts';
import { withinTimerLimit } from '../system/timer-limit.ts';
import { OpenPageLauncher } from '../web/open-page-launcher.ts';

const DEFAULT_RUNS = 3;
const NOT_LOADED = { unavailable: 'the test loaded the page' };

export type PageRig = ReturnType<typeof pageRig>;

/** The library's use cases, on a page and a mock that a test owns. */
export function pageRig(
  page: Page,
  mock: MockLlm,
  { options, config }: Project<typeof LAUNCH>,
  signal: AbortSignal,
) {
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

  return {
    async play(scenario: string | Scenario, runs = DEFAULT_RUNS): Promise<Readings> {
      checkValue(runs, z.int().min(1), () => 'play: runs');
      const project = await openProject('play', LAUNCH, { scenarios: [scenario], signal }, { config });
      const host = await launchWith(driver(), project, llm);
      try {
        // A page's first reply is many times slower than the rest.
        await host.play(GREETING.id);
        const samples: Readings[] = [];
        while (samples.length < runs) samples.push(await host.play(idOf(scenario)));
        return { ...mediansOf(samples), timeToReady: NOT_LOADED };
      } finally {
        await host.close();
      }
    },
    check(checks: readonly (string | Check)[], out: string): Promise<CheckResults> {
      const request = { build: driver(), llm, signal, config: config.path, timeoutSeconds, out };
      return check({ ...request, checks: checks.length > 0 ? checks : undefined, noBaseline: true });
    },
  };
}

function mediansOf(samples: readonly Readings[]): Readings {
  const medians = METRICS.map(({ id }) => {
    const values = samples.flatMap((readings) => valueIn(readings, id) ?? []);
    return [id, values.length > 0 ? percentile(values, 0.5) : samples[0]?.[id]];
  });
  return Object.fromEntries(medians);
}
