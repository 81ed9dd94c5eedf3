import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { takeSample } from '../core/bench/take-sample.ts';
import { Performer } from '../core/e2e/performer.ts';
import { parseCommand } from '../core/e2e/plan-line.ts';
import { CHAT_INPUT } from '../core/e2e/target.ts';
import type { MetricId } from '../core/metrics/catalogue.ts';
import { valueIn } from '../core/metrics/readings.ts';
import { GREETING, greet } from '../core/play/greeting.ts';
import { LiveHost } from '../core/play/live-host.ts';
import { playScenario } from '../core/play/play-scenario.ts';
import { promptsOf } from '../core/play/script.ts';
import type { Settings } from '../core/ports/build.ts';
import type { ChatView } from '../core/ports/chat-user.ts';
import type { Clock } from '../core/ports/clock.ts';
import { DEFAULT_IDLE_TIMEOUT_MS, type HeapId, type HostDriver } from '../core/ports/host-driver.ts';
import type { Llm } from '../core/ports/llm.ts';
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
  /** By default the renderer's alone. */
  readonly heaps?: readonly HeapId[];
  /** The heaps to take snapshots of, by default all. */
  readonly snapshots?: readonly HeapId[];
}

const SHORT = aScenario('short');
const DELAY_MS = 3_000;
const LATE = aScenario('late', [
  { kind: 'content', chunks: [{ content: 'After a while, ', delayMs: DELAY_MS }, ...aTextTurn().chunks] },
]);
const LONG = aScenario('long', [
  aTextTurn(
    Array.from({ length: 60 }, (_, line) => `Crate ${line} holds ${line * 37} lemons.\n\n`),
    30,
  ),
]);
const TWO_MESSAGES = aScenario('two', [aTextTurn(), { kind: 'user', message: 'Once more' }, aTextTurn()]);
const STOPPED = builtIn('stop-while-streaming');
const LAST_WORDS = 'leaves at noon';
const FERRY = aScenario('ferry', [aTextTurn(['The ferry ', `${LAST_WORDS}.`])]);
const SCENARIOS = [GREETING, FERRY, SHORT, LATE, LONG, TWO_MESSAGES, STOPPED];

const openingOf = (scenario: Scenario) => present(promptsOf(scenario)[0], 'prompt');

/** What every host must do. One launch serves all of it, because a real one is dear. */
export function hostDriverContract(
  aRig: () => HostUnderTest | Promise<HostUnderTest>,
  traits: HostTraits = {},
): void {
  const { isVsCode = false, canStop = true, heaps = ['renderer'], snapshots = heaps } = traits;
  let rig: HostUnderTest;
  let live: LiveHost;
  let runningBefore = 0;
  const stop = new AbortController();
  const sample = async (scenario: Scenario) => {
    const { readings } = await takeSample(live, scenario);
    return { ...readings, value: (id: MetricId) => present(valueIn(readings, id), `value of ${id}`) };
  };
  const served = () =>
    present(
      live.takeLedger().find((exchange) => exchange.kind === 'scripted'),
      'scripted exchange',
    );

  beforeAll(async () => {
    rig = await aRig();
    await rig.driver.identify();
    runningBefore = rig.runningCount();
    live = await LiveHost.launch(rig.driver, rig.llm, SCENARIOS, {
      settings: rig.settings,
      signal: stop.signal,
    });
    await greet(live);
  });

  afterAll(async () => {
    await live?.close();
    await rig?.dispose?.();
  });

  it('says what it is, the same each time', async () => {
    const build = await rig.driver.identify();
    expect([build.label, build.product, build.fingerprint]).not.toContain('');
    expect(await rig.driver.identify()).toEqual(build);
  });

  it("times a reply on the harness's clock: submit, then text, then the end", async () => {
    const { message, expected } = openingOf(SHORT);
    await live.host.chat.reset();
    live.takeLedger();
    const beforeMs = rig.clock.now();
    const { span, frames, idleAtMs } = await live.host.chat.send(message, expected);
    const { receivedAtMs, chunks } = served();
    const shown = frames.find(({ tail }) => new RegExp(expected.endingPattern).test(tail));
    const moments = [
      beforeMs,
      span.startMs,
      receivedAtMs,
      present(chunks.at(-1), 'chunk').sentAtMs,
      present(shown, 'frame with the last words').atMs,
      span.endMs,
      rig.clock.now(),
    ];
    for (const [index, atMs] of moments.slice(0, -1).entries())
      expect(moments[index + 1]).toBeGreaterThan(atMs - 5);
    expect(idleAtMs).toBeGreaterThan(receivedAtMs);
    expect(idleAtMs).toBeLessThanOrEqual(span.endMs);
  });

  it('asks nothing for a message that is only prepared, and sends it once', async () => {
    const { chat } = live.host;
    const { message, expected } = openingOf(SHORT);
    await chat.reset();
    live.takeLedger();
    await chat.prepare?.(message);
    await chat.settle?.();
    expect(live.takeLedger().filter(({ kind }) => kind === 'scripted')).toEqual([]);
    await chat.send(message, expected);
    expect(JSON.stringify(served().request?.messages).split(message)).toHaveLength(2);
  });

  it('keeps a conversation going, and forgets it at a reset', async () => {
    await live.host.chat.reset();
    await playScenario(live, TWO_MESSAGES);
    await live.host.chat.reset();
    const { message, expected } = openingOf(SHORT);
    await live.host.chat.send(message, expected);
    const { request } = served();
    expect(request?.messages.filter(({ role }) => role === 'assistant')).toEqual([]);
  });

  it('reads a late first chunk as later times, and not as lag', async () => {
    const [prompt, late] = [await sample(SHORT), await sample(LATE)];
    // VS Code marks its first token at any progress, which can come before the model is asked.
    const marks: MetricId[] = isVsCode ? ['agentInvokeTime'] : [];
    for (const metric of ['timeToFirstText', 'timeToComplete', 'timeToRenderComplete', ...marks] as const) {
      expect(late[metric], metric).toBeGreaterThan(DELAY_MS);
      expect(prompt[metric], metric).toBeLessThan(late.value(metric));
    }
    expect(late.textLagP50Ms).toBeLessThan(late.value('timeToFirstText') - DELAY_MS / 2);
  });

  it('reads a longer reply as more rendering', async () => {
    const [short, long] = [await sample(SHORT), await sample(LONG)];
    const work: MetricId[] = ['mainThreadCpuMs', 'layoutDurationMs', 'layoutCount', 'recalcStyleCount'];
    for (const metric of [...work, 'frameCount', 'paintCount', 'compositeLayers'] as const) {
      expect(short[metric], metric).toBeGreaterThan(0);
      expect(long[metric], metric).toBeGreaterThan(short.value(metric));
    }
  });

  it('gives a reason, never a number, for what it cannot measure', async () => {
    const readings = await sample(SHORT);
    const reason = { unavailable: expect.any(String) };
    for (const metric of ['timeToFirstToken', 'timeToUIUpdated', 'instructionCollectionTime'] as const) {
      expect(readings[metric], metric).toEqual(isVsCode ? expect.any(Number) : reason);
    }
    expect(readings.extHostHeapUsedBefore).toEqual(
      heaps.includes('extensionHost') ? expect.any(Number) : reason,
    );
    expect(readings.scrollDriftPx).toEqual(reason);
  });

  it('has instruments that agree with the reply, and gives a reason for each that it lacks', async () => {
    const { cpu, wire, errors, load, transcript } = live.host.instruments ?? {};
    const [short, long] = [await sample(SHORT), await sample(LONG)];
    // A background job of the host can fall into any one sample.
    const shortWire = [short, await sample(SHORT)].map((each) => valueIn(each, 'wireBytes') ?? 0);
    const expected: [unknown, MetricId, (value: number) => boolean][] = [
      [
        cpu,
        'totalCpuMs',
        (ms) => ms > long.value('afterReplyCpuMs') && ms > long.value('mainThreadCpuMs') / 2,
      ],
      [
        cpu && heaps.includes('extensionHost'),
        'extHostCpuMs',
        (ms) => ms > 0 && ms < long.value('totalCpuMs'),
      ],
      [wire, 'wireBytes', (bytes) => bytes > 1_500 && bytes > Math.min(...shortWire)],
      [errors, 'consoleErrorCount', (count) => count === 0],
      [load, 'timeToReady', (ms) => ms > 0 && ms === short.value('timeToReady')],
      [transcript, 'replyMismatchPercent', (percent) => percent === 0],
      [true, 'modelRequestCount', (count) => count >= 1],
    ];
    for (const [instrument, id, holds] of expected) {
      if (instrument) expect(long.value(id), id).toSatisfy(holds);
      else expect(long[id], id).toEqual({ unavailable: expect.any(String) });
    }
  });

  it('stops a reply when the user presses Stop, if it says that it can', async () => {
    expect(live.host.chat.canStop).toBe(canStop);
    if (!canStop) return;
    const readings = await sample(STOPPED);
    expect(readings.timeToStop).toBeGreaterThan(0);
    expect(readings.timeToComplete).toBeLessThan(openingOf(STOPPED).expected.scriptedMs);
  });

  it('fills a chat, leaves it and finds it again, if it has those steps', async ({ skip }) => {
    const { post, leave, reopen } = live.host.chat;
    if (!post || !leave || !reopen || !live.mock.add) return skip();
    const { value } = await sample({ ...SHORT, chat: { kind: 'reopened', messages: 4 } });
    expect(value('timeToReopen')).toBeGreaterThan(0);
    expect(value('modelRequestCount')).toBeGreaterThan(0);
  });

  it('lets a user type, send and read back what the chat shows, if it has one', async ({ skip }) => {
    const user = live.host.user ?? skip();
    const viewOnce = async (holds: (view: ChatView) => boolean): Promise<ChatView> => {
      const deadlineMs = rig.clock.now() + DEFAULT_IDLE_TIMEOUT_MS;
      while (!holds(await user.read()) && rig.clock.now() < deadlineMs)
        await rig.clock.sleepUntil(rig.clock.now() + 20);
      return user.read([LAST_WORDS, 'never said']);
    };
    await live.host.chat.reset();
    live.takeLedger();
    await user.enter(openingOf(FERRY).message);
    await user.type(' ahoy');
    expect((await viewOnce(({ draft }) => draft.includes('ahoy'))).draft).toContain('ahoy');
    expect(live.takeLedger().filter(({ kind }) => kind === 'scripted')).toEqual([]);

    await user.submit();
    const view = await viewOnce(({ busy, reply }) => !busy && reply.includes(LAST_WORDS));
    expect(view).toMatchObject({ busy: false, reply: expect.stringContaining(LAST_WORDS), ran: '' });
    expect(view.draft).not.toContain('ahoy');
    expect(view.places[LAST_WORDS]?.isInView).toBe(true);
    expect(view.places['never said']).toBeUndefined();
    expect(await user.reveal(LAST_WORDS)).toBeUndefined();
    expect(await user.select('never said')).toBe(false);

    await live.host.chat.reset();
    expect((await viewOnce(({ replies }) => !replies.includes(LAST_WORDS))).replies).not.toContain(
      LAST_WORDS,
    );
  });

  it('rejects a reply whose last words never show, and can measure again afterwards', async () => {
    const { message, expected } = openingOf(SHORT);
    await live.host.chat.reset();
    const recording = await live.host.meter.record();
    await expect(
      live.host.chat.send(message, { ...expected, endingPattern: 'neversent' }),
    ).rejects.toMatchObject({
      code: 'host',
      message: expect.stringContaining('last words are not on screen'),
    });
    await recording.finish([]);
    expect((await sample(SHORT)).mainThreadCpuMs).toBeGreaterThan(0);
  });

  it('finds next to nothing left in its heaps after a short reply', async () => {
    const { heapDeltaPostGC, extHostHeapDeltaPostGC } = await sample(SHORT);
    expect(heapDeltaPostGC).toBeLessThan(2);
    if (heaps.includes('extensionHost')) expect(extHostHeapDeltaPostGC).toBeLessThan(2);
  });

  it('reads each of its heaps, and its nodes and listeners', async () => {
    const { memory } = live.host;
    expect(memory.heaps).toEqual(heaps);
    await memory.collectGarbage();
    for (const heap of heaps) expect(await memory.usedBytes(heap)).toBeGreaterThan(100_000);
    const { nodes, listeners } = await memory.countDom();
    expect(Math.min(nodes, listeners)).toBeGreaterThan(0);
    const census = await memory.takeCensus();
    expect(Object.keys(census.heaps)).toEqual(heaps);
    expect(census.detachedNodes).toBeGreaterThanOrEqual(0);
    expect(census.detachedNodes).toBeLessThan(census.nodes);
    expect(census.looseListeners).toBeGreaterThanOrEqual(0);
    expect(census.looseListeners).toBeLessThan(census.listeners);
  });

  it('writes a profile and a snapshot of each heap, a trace and a screenshot', async () => {
    const { chat, meter, memory, screen } = live.host;
    await chat.reset();
    const profiling = await meter.profile();
    await playScenario(live, LONG);
    const { files, functions } = await profiling.finish(`${rig.folder}/deep/long`);
    // Workers and servers may add theirs.
    expect(files.filter((path) => !/-(worker|server)[^/]*\.cpuprofile$/.test(path))).toHaveLength(
      heaps.length + 1,
    );
    expect(functions.some(({ file, selfMs }) => file !== undefined && selfMs > 0)).toBe(true);
    const pathOf = (heap: HeapId) => `${rig.folder}/deep/${heap}.heapsnapshot`;
    const saved = snapshots.map(pathOf);
    for (const heap of snapshots) await memory.saveSnapshot(heap, pathOf(heap));
    expect(await screen.saveScreenshot(`${rig.folder}/shot.png`)).toBe(true);
    expect([...files, ...saved, `${rig.folder}/shot.png`].filter((path) => !rig.wasWritten(path))).toEqual(
      [],
    );
  });

  it('takes a message from the keyboard, and shows the reply among its elements', async () => {
    const { chat, ui } = live.host;
    const perform = (timeoutMs: number, ...lines: string[]) =>
      new Performer(ui, rig.clock, timeoutMs).perform(lines.map(parseCommand));
    await chat.reset();
    await expect(perform(0, '# ASSERT_VISIBLE: a while')).rejects.toThrow('is not visible');
    const typing = [`click textbox "${CHAT_INPUT.name}"`, `type "${openingOf(LATE).message}"`];
    await perform(20_000, ...typing, 'submit', '# ASSERT_REPLY: a while', '# ASSERT_VISIBLE: a while');
    expect(await ui.snapshot()).toMatchObject({
      busy: false,
      reply: { text: expect.stringContaining('After a while') },
      input: { disabled: false },
    });
    expect(await ui.act('click', 'e999999')).toBe('it is gone');
  });

  describe('at its end', () => {
    it("rejects a reply under way with the signal's reason", async () => {
      const { message, expected } = openingOf(LATE);
      const reason = new Error('The user stopped the run.');
      const outcome = live.host.chat.send(message, expected).catch((error) => error);
      await rig.clock.sleepUntil(rig.clock.now() + DELAY_MS / 2);
      stop.abort(reason);
      expect(await outcome).toBe(reason);
    });

    it('closes twice, leaves nothing running, and rejects calls after that', async () => {
      expect(rig.runningCount()).toBeGreaterThan(runningBefore);
      await live.close();
      await live.close();
      expect(rig.runningCount()).toBe(runningBefore);
      await expect(live.host.memory.usedBytes('renderer')).rejects.toThrow();
      expect(await live.host.screen.saveScreenshot(`${rig.folder}/late.png`)).toBe(false);
    });

    it('leaves nothing running when a launch is aborted', async () => {
      const launch = new AbortController();
      const reason = new Error('The user stopped the run.');
      const outcome = LiveHost.launch(rig.driver, rig.llm, SCENARIOS, { signal: launch.signal }).catch(
        (error) => error,
      );
      await rig.clock.sleepUntil(rig.clock.now() + 100);
      launch.abort(reason);
      expect(await outcome).toBe(reason);
      expect(rig.runningCount()).toBe(runningBefore);
    });
  });
}
