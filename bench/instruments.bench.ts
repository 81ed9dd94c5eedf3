import { setTimeout as sleep } from 'node:timers/promises';
import { hostForBuild } from '../src/adapters/hosts/host-for-build.ts';
import { PINNED_CODE_SERVER } from '../src/adapters/install/code-server.ts';
import { MockServerLlm } from '../src/adapters/mock-server/mock-server-llm.ts';
import type { PageHost } from '../src/adapters/page/page-host-driver.ts';
import { SystemClock } from '../src/adapters/system/system-clock.ts';
import { recordPlay } from '../src/core/observe/record-play.ts';
import { LiveChat } from '../src/core/play/live-chat.ts';
import { type Prompt, promptsOf } from '../src/core/play/script.ts';
import { scenarioNamed } from '../src/core/scenario/built-in/index.ts';
import { interval95, pairedEstimate } from '../src/core/stats/t-test.ts';
import type { Finding } from './benchmark.ts';

/** One play differs from the next by about a tenth, so it takes this many pairs to read the cost to within 2%. */
const PAIRS = 120;
const TARGET = 0.05;
const WARM_UPS = 5;
const IDLE_TIMEOUT_MS = 30_000;
/** A play with no watch cannot see its own end, so both kinds are given this much longer than the warm-ups took. */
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
  const clock = new SystemClock();
  const live = await LiveChat.launch({
    driver: hostForBuild(build),
    llm: new MockServerLlm({ clock }),
    clock,
    scenarios: [scenario],
  });
  try {
    const play = await playerFor(live, prompt);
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
    await live.close();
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
  live: LiveChat,
  { message, expected }: Prompt,
): Promise<(isOn: boolean, windowMs: number) => Promise<{ cpuMs: number; tookMs: number }>> {
  const { page } = live.host as PageHost;
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable');
  const threadMs = async (): Promise<number> => {
    const { metrics } = await session.send('Performance.getMetrics');
    return 1000 * (metrics.find(({ name }) => name === 'ThreadTime')?.value ?? Number.NaN);
  };
  const { endingPattern, minLength, repetitive: measuresLength } = expected;
  const watching = { endingPattern, minLength, measuresLength, tracksPosition: false };

  return async (isOn, windowMs) => {
    await live.reset();
    await live.memory.collectGarbage();
    const { trace, errors, cpu, wire, reply } = live.instruments;
    const measured = { cpuMs: 0, tookMs: 0 };
    await recordPlay(isOn ? { trace, errors, cpu, wire } : {}, {
      async play() {
        await live.do({ kind: 'enter', text: message });
        const watch = isOn ? await reply(watching) : undefined;
        await sleep(REST_MS);
        const [startMs, beforeMs] = [performance.now(), await threadMs()];
        await live.do({ kind: 'submit' });
        if (watch && !(await watch.until('done', IDLE_TIMEOUT_MS)).reached)
          throw new Error('The reply was not shown.');
        measured.tookMs = performance.now() - startMs;
        await sleep(Math.max(0, windowMs - measured.tookMs));
        measured.cpuMs = (await threadMs()) - beforeMs;
        await watch?.cancel();
        return { spans: [], replyLength: 0 };
      },
    });
    return measured;
  };
}
