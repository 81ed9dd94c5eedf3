import { hostForBuild } from '../src/adapters/hosts/host-for-build.ts';
import { MockServerLlm } from '../src/adapters/mock-server/mock-server-llm.ts';
import { SystemClock } from '../src/adapters/system/system-clock.ts';
import { takeSample } from '../src/core/metrics/take-sample.ts';
import { LiveChat } from '../src/core/play/live-chat.ts';
import { scaleScenario } from '../src/core/play/scale-scenario.ts';
import { builtInScenarios } from '../src/core/scenario/built-in/index.ts';
import type { Scenario } from '../src/core/scenario/scenario.ts';
import type { Finding } from './benchmark.ts';

interface Cost {
  readonly cpuMs: number;
  readonly heapMb: number;
}

export default async function replySize(): Promise<Finding[]> {
  const [small, large] = builtInScenarios
    .filter(({ id }) => id === 'giant-codeblock')
    .flatMap((scenario) => [1, 10].map((factor) => scaleScenario(scenario, factor)));
  if (!small || !large) throw new Error('There is no scenario giant-codeblock.');
  const clock = new SystemClock();
  const live = await LiveChat.launch({
    driver: hostForBuild('demo'),
    llm: new MockServerLlm({ clock }),
    clock,
    scenarios: [small, large],
  });
  try {
    await costOf(live, small);
    const [once, tenfold] = [await costOf(live, small), await costOf(live, large)];
    const finding = (what: string, key: keyof Cost, unit: string): Finding => ({
      target: `at ten times the reply, the harness's ${what} grows at most tenfold`,
      measured: `${(tenfold[key] / once[key]).toFixed(1)} times (${once[key].toFixed(0)} to ${tenfold[key].toFixed(0)} ${unit})`,
      isMet: tenfold[key] <= 10 * once[key],
    });
    return [finding('CPU time', 'cpuMs', 'ms'), finding('peak heap', 'heapMb', 'MB')];
  } finally {
    await live.close();
  }
}

/** Of this process, which holds the mock, the driver and the analysis, over one sample. */
async function costOf(live: LiveChat, scenario: Scenario): Promise<Cost> {
  let peakBytes = 0;
  const look = (): void => {
    peakBytes = Math.max(peakBytes, process.memoryUsage().heapUsed);
  };
  const timer = setInterval(look, 20);
  const before = process.cpuUsage();
  await takeSample(live, scenario).finally(() => clearInterval(timer));
  look();
  const { user, system } = process.cpuUsage(before);
  return { cpuMs: (user + system) / 1000, heapMb: peakBytes / 2 ** 20 };
}
