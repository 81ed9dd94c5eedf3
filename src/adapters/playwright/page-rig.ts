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
import type { Config } from '../config/load-config.ts';
import { surfaceFor } from '../hosts/surface-for.ts';
import { checkBehaviour } from '../library/check-behaviour.ts';
import { launchWith } from '../library/launch-host.ts';
import { idOf } from '../library/project.ts';
import { launchSchema } from '../library/request-parts.ts';
import type { MockLlm } from '../library/start-mock-llm.ts';
import { PageHostDriver } from '../page/page-host-driver.ts';
import { withinTimerLimit } from '../system/timer-limit.ts';
import { OpenPageLauncher } from '../web/open-page-launcher.ts';

const DEFAULT_RUNS = 3;
const NOT_LOADED = { unavailable: 'the test loaded the page' };

/** The library's use cases, on a page and a mock that a test owns. */
export class PageRig {
  readonly #launcher: OpenPageLauncher;
  readonly #llm: Llm;
  readonly #config: Config;
  readonly #signal: AbortSignal;

  constructor(page: Page, mock: MockLlm, config: Config, signal: AbortSignal) {
    this.#launcher = new OpenPageLauncher(page, () => mock.ledger().length > 0);
    this.#config = config;
    this.#signal = signal;
    // The app was told one address, so every launch shares the session.
    this.#llm = {
      async serve(scenarios) {
        for (const scenario of scenarios) mock.add?.(scenario);
        return { ...mock, close: async () => mock.clearLedger() };
      },
    };
  }

  async play(scenario: string | Scenario, runs = DEFAULT_RUNS): Promise<Readings> {
    const config = this.#config;
    checkValue(runs, z.int().min(1), () => 'play: runs');
    const checked = checkValue({ scenarios: [scenario], signal: this.#signal }, launchSchema, () => 'play');
    const request = { ...checked, llm: this.#llm };
    const host = await launchWith(this.#driver(), { request, config, cwd: config.folder });
    try {
      // A page's first reply is many times slower than the rest.
      await host.play(GREETING.id);
      const samples: Readings[] = [];
      while (samples.length < runs) samples.push(await host.play(idOf(scenario)));
      return { ...mediansOf(samples), timeToReady: NOT_LOADED };
    } finally {
      await host.close();
    }
  }

  check(checks: readonly (string | Check)[], out: string): Promise<CheckResults> {
    const { path: config, timeoutSeconds } = this.#config;
    return checkBehaviour({
      ...{ build: this.#driver(), llm: this.#llm, signal: this.#signal, config, timeoutSeconds, out },
      checks: checks.length > 0 ? checks : undefined,
      noBaseline: true,
    });
  }

  #driver(): HostDriver {
    const { surface, timeoutSeconds } = this.#config;
    if (!surface || (surface.kind ?? 'page') !== 'page')
      throw new ChatrigError('usage', 'chatrig must be told where the chat is in the page.', {
        hint: "Give its selectors, as in test.use({ chatrigOptions: { surface: { input: 'textarea', response: '.reply' } } }).",
      });
    return new PageHostDriver({
      launcher: this.#launcher,
      // The test has logged in its own way.
      surface: surfaceFor({ ...surface, setup: undefined }),
      idleTimeoutMs: timeoutSeconds && withinTimerLimit(1000 * timeoutSeconds),
    });
  }
}

function mediansOf(samples: readonly Readings[]): Readings {
  const medians = METRICS.map(({ id }) => {
    const values = samples.flatMap((readings) => valueIn(readings, id) ?? []);
    return [id, values.length > 0 ? percentile(values, 0.5) : samples[0]?.[id]];
  });
  return Object.fromEntries(medians);
}
