import { afterAll, beforeAll } from 'vitest';
import type { MetricId } from '../core/metrics/catalogue.ts';
import { type Readings, valueIn } from '../core/metrics/readings.ts';
import { takeSample } from '../core/metrics/take-sample.ts';
import { LiveChat } from '../core/play/live-chat.ts';
import type { Settings } from '../core/ports/build.ts';
import type { ChatAction } from '../core/ports/chat.ts';
import type { Clock } from '../core/ports/clock.ts';
import type { HostDriver } from '../core/ports/host-driver.ts';
import type { Llm } from '../core/ports/llm.ts';
import type { HeapId } from '../core/ports/memory.ts';
import type { Scenario } from '../core/scenario/scenario.ts';
import { present } from './present.ts';
import { aScenario, aTextTurn, builtIn } from './sample-scenarios.ts';

export interface HostUnderTest {
  readonly driver: HostDriver;
  /** One that the driver's hosts can reach, and the clock of both. */
  readonly llm: Llm;
  readonly clock: Clock;
  readonly settings?: Settings;
  /** Where the host may write. */
  readonly folder: string;
  wasWritten(path: string): boolean;
  /** How many processes, or the like, are running. */
  runningCount(): number;
  dispose?(): void | Promise<void>;
}

export interface HostTraits {
  /** It sets VS Code's chat marks. */
  readonly isVsCode?: boolean;
  /** True by default. */
  readonly canStop?: boolean;
  /** Other actions that it does not have. */
  readonly lacks?: readonly ChatAction['kind'][];
  /** It has only a chat with the three actions that every chat has, and nothing else is tested. */
  readonly isSmall?: boolean;
  /** By default the renderer's alone. */
  readonly heaps?: readonly HeapId[];
  /** The heaps to take snapshots of, by default all. */
  readonly snapshots?: readonly HeapId[];
}

export const SHORT = aScenario('short');
export const DELAY_MS = 3_000;
export const LATE = aScenario('late', [
  { kind: 'content', chunks: [{ content: 'After a while, ', delayMs: DELAY_MS }, ...aTextTurn().chunks] },
]);
export const LONG = aScenario('long', [
  aTextTurn(
    Array.from({ length: 60 }, (_, line) => `Crate ${line} holds ${line * 37} lemons.\n\n`),
    30,
  ),
]);
export const STOPPED = builtIn('stop-while-streaming');

/** The one launch that serves all parts of the host contract, because a real one is dear. */
export interface HostTrial {
  readonly rig: HostUnderTest;
  readonly live: LiveChat;
  /** The rig's `runningCount` before the launch. */
  readonly runningBefore: number;
  /** Aborts the signal that the host was launched with. */
  readonly stop: AbortController;
}

/** Launches before the suite's tests and closes after them. Only a test may call what it gives. */
export function launchForSuite(aRig: () => HostUnderTest | Promise<HostUnderTest>): () => HostTrial {
  let rig: HostUnderTest | undefined;
  let trial: HostTrial | undefined;
  beforeAll(async () => {
    rig = await aRig();
    await rig.driver.identify();
    const [runningBefore, stop] = [rig.runningCount(), new AbortController()];
    const live = await LiveChat.launch({ ...rig, signal: stop.signal, greets: true });
    trial = { rig, live, runningBefore, stop };
  });
  afterAll(async () => {
    await trial?.live.close();
    await rig?.dispose?.();
  });
  return () => present(trial, 'launched host');
}

export async function sampleOf(
  live: LiveChat,
  scenario: Scenario,
): Promise<Readings & { value(id: MetricId): number }> {
  const { readings } = await takeSample(live, scenario);
  return { ...readings, value: (id) => present(valueIn(readings, id), `value of ${id}`) };
}
