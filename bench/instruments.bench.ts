import { setTimeout as sleep } from 'node:timers/promises';
import { hostForBuild } from '../src/adapters/host/host-for-build.ts';
import { DEMO_SURFACE, surfaceFor } from '../src/adapters/host/surfaces/surface-for.ts';
import { PINNED_CODE_SERVER } from '../src/adapters/install/code-server.ts';
import { MockServerLlm } from '../src/adapters/mock-server/mock-server-llm.ts';
import { SystemClock } from '../src/adapters/system/system-clock.ts';
import { promptsOf } from '../src/core/play/script.ts';
import { builtInScenarios } from '../src/core/scenario/built-in/index.ts';
import { interval95, pairedEstimate } from '../src/core/stats/t-test.ts';
import type { Finding } from './benchmark.ts';

const PAIRS = 30;
const WARM_UPS = 3;
/** The plain play cannot see its own end, so both kinds are given this much longer than a watched one took. */
const SPARE = 1.3;

export default async function instruments(): Promise<Finding[]> {
  return [await overhead('demo', 'many-small-chunks'), await overhead(PINNED_CODE_SERVER, 'text-only')];
}

/** Plays with and without the probe and the trace, in turn, and reads the thread's own CPU clock around each. */
async function overhead(build: string, scenarioId: string): Promise<Finding> {
  const scenarios = builtInScenarios.filter(({ id }) => id === scenarioId);
  const [prompt] = scenarios.flatMap(promptsOf);
  if (!prompt) throw new Error(`There is no scenario ${scenarioId}.`);
  const llm = await new MockServerLlm({ clock: new SystemClock() }).serve(scenarios);
  const host = await hostForBuild(build).launch({ llmUrl: llm.url });
  try {
    const surface = await surfaceFor(build === 'demo' ? DEMO_SURFACE : { kind: 'vscode-chat' }).open(
      host.page,
      30_000,
    );
    const session = await host.page.context().newCDPSession(host.page);
    await session.send('Performance.enable');
    const threadMs = async (): Promise<number> =>
      1000 *
      ((await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'ThreadTime')
        ?.value ?? Number.NaN);

    let windowMs = 0;
    const play = async (watched: boolean): Promise<number> => {
      await surface.startNewChat();
      await host.memory.collectGarbage();
      const recording = watched ? await host.meter.record() : undefined;
      const [startMs, beforeMs] = [performance.now(), await threadMs()];
      if (watched) await host.chat.send(prompt.message, prompt.expected);
      else {
        await surface.enterMessage(prompt.message);
        await surface.submit();
      }
      const tookMs = performance.now() - startMs;
      await sleep(Math.max(0, windowMs - tookMs));
      const cpuMs = (await threadMs()) - beforeMs;
      await recording?.finish([]);
      if (logs.length === 0 && watched) windowMs = SPARE * tookMs;
      return cpuMs;
    };

    const logs: number[] = [];
    for (let round = 0; round < WARM_UPS; round += 1) await play(true);
    for (let pair = 0; pair < PAIRS; pair += 1) {
      const watchedFirst = pair % 2 === 1;
      const ratio = (await play(watchedFirst)) / (await play(!watchedFirst));
      logs.push(Math.log(watchedFirst ? ratio : 1 / ratio));
    }
    const estimate = pairedEstimate(logs);
    const percent = (log: number): string => `${((Math.exp(log) - 1) * 100).toFixed(1)}%`;
    return {
      target: `measuring ${scenarioId} on ${build} adds at most 5% to main-thread CPU`,
      measured: `${percent(estimate.value)} (${interval95(estimate).map(percent).join(' to ')}, ${PAIRS} pairs)`,
      isMet: estimate.value <= Math.log(1.05),
    };
  } finally {
    await host.close();
    await llm.close();
  }
}
