import { setTimeout as sleep } from 'node:timers/promises';
import { hostForBuild } from '../src/adapters/host/host-for-build.ts';
import type { PageHost } from '../src/adapters/host/page-host-driver.ts';
import { ProbeLink } from '../src/adapters/host/probe-link.ts';
import type { OpenSurface } from '../src/adapters/host/surfaces/surface.ts';
import { DEMO_SURFACE, surfaceFor } from '../src/adapters/host/surfaces/surface-for.ts';
import { PINNED_CODE_SERVER } from '../src/adapters/install/code-server.ts';
import { MockServerLlm } from '../src/adapters/mock-server/mock-server-llm.ts';
import { SystemClock } from '../src/adapters/system/system-clock.ts';
import { type Prompt, promptsOf } from '../src/core/play/script.ts';
import { scenarioNamed } from '../src/core/scenario/built-in/index.ts';
import { interval95, pairedEstimate } from '../src/core/stats/t-test.ts';
import type { Finding } from './benchmark.ts';

/** One play differs from the next by about a tenth, so it takes this many pairs to read the cost to within 2%. */
const PAIRS = 120;
const TARGET = 0.05;
const WARM_UPS = 5;
const IDLE_TIMEOUT_MS = 30_000;
/** A play with no probe cannot see its own end, so both kinds are given this much longer than the warm-ups took. */
const SPARE = 1.3;
/** For the work that typing and starting the instruments set off. */
const REST_MS = 200;

interface Cost {
  readonly share: number;
  readonly text: string;
}

export default async function instruments(): Promise<Finding[]> {
  return [
    await overhead(PINNED_CODE_SERVER, 'text-only', TARGET),
    await overhead('demo', 'many-small-chunks'),
  ];
}

async function overhead(build: string, scenarioId: string, target?: number): Promise<Finding> {
  const scenario = scenarioNamed(scenarioId);
  const [prompt] = promptsOf(scenario);
  if (!prompt) throw new Error(`${scenarioId} has no prompt.`);
  const llm = await new MockServerLlm({ clock: new SystemClock() }).serve([scenario]);
  const host = await hostForBuild(build).launch({ llmUrl: llm.url });
  try {
    const chat = surfaceFor(build === 'demo' ? DEMO_SURFACE : { kind: 'vscode-chat' });
    const play = await playerFor(
      host,
      await chat.open({ page: host.page, llmUrl: llm.url, idleTimeoutMs: IDLE_TIMEOUT_MS }),
      prompt,
    );
    let windowMs = 0;
    for (let round = 0; round < WARM_UPS; round += 1) windowMs = SPARE * (await play(true, 0)).tookMs;
    const { share, text } = await addedCost(async (isOn) => (await play(isOn, windowMs)).cpuMs);
    const bound = target === undefined ? 'this share' : `at most ${100 * target}%`;
    return {
      target: `measuring ${scenarioId} on ${build} adds ${bound} to main-thread CPU`,
      measured: text,
      isMet: target === undefined || share <= target,
    };
  } finally {
    await host.close();
    await llm.close();
  }
}

/** Plays with the instruments and without, in pairs whose order alternates. */
async function addedCost(cpuMsOf: (isOn: boolean) => Promise<number>): Promise<Cost> {
  const logRatios: number[] = [];
  for (let pair = 0; pair < PAIRS; pair += 1) {
    const isOnFirst = pair % 2 === 0;
    const first = await cpuMsOf(isOnFirst);
    const second = await cpuMsOf(!isOnFirst);
    logRatios.push(Math.log(isOnFirst ? first / second : second / first));
  }
  const estimate = pairedEstimate(logRatios);
  const percent = (log: number): string => `${(100 * Math.expm1(log)).toFixed(1)}%`;
  const interval = interval95(estimate).map(percent).join(' to ');
  return {
    share: Math.expm1(estimate.value),
    text: `${percent(estimate.value)} (${interval}) over ${PAIRS} pairs`,
  };
}

/** Gives a function that plays the prompt, and reads the thread's own CPU clock from the submit on, as a sample does. */
async function playerFor(
  host: PageHost,
  surface: OpenSurface,
  { message, expected }: Prompt,
): Promise<(isOn: boolean, windowMs: number) => Promise<{ cpuMs: number; tookMs: number }>> {
  const probe = await ProbeLink.to(await surface.frame(), new SystemClock(), undefined);
  const session = await host.page.context().newCDPSession(host.page);
  await session.send('Performance.enable');
  const threadMs = async (): Promise<number> => {
    const { metrics } = await session.send('Performance.getMetrics');
    return 1000 * (metrics.find(({ name }) => name === 'ThreadTime')?.value ?? Number.NaN);
  };
  const { responseSelector, busySelector } = surface;
  const { endingPattern, minLength = 0, repetitive: measuresLength } = expected;
  const watching = { responseSelector, busySelector, endingPattern, minLength, measuresLength };

  return async (isOn, windowMs) => {
    await surface.startNewChat();
    await host.memory.collectGarbage();
    const recording = isOn ? await host.meter.record() : undefined;
    const tapes = await Promise.all(
      Object.values(isOn ? (host.instruments ?? {}) : {}).map((start) => start()),
    );
    await surface.enterMessage(message);
    if (isOn) await probe.call('arm', { ...watching, tracksPosition: false });
    await sleep(REST_MS);
    const [startMs, beforeMs] = [performance.now(), await threadMs()];
    await surface.submit();
    if (isOn && !(await probe.call('until', 'done', IDLE_TIMEOUT_MS)).reached) {
      throw new Error('The reply was not shown.');
    }
    const tookMs = performance.now() - startMs;
    await sleep(Math.max(0, windowMs - tookMs));
    const cpuMs = (await threadMs()) - beforeMs;
    if (isOn) await probe.call('disarm');
    for (const tape of tapes) await tape.release?.();
    await recording?.finish([]);
    return { cpuMs, tookMs };
  };
}
