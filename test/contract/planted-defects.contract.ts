import { afterAll, beforeAll, expect, it } from 'vitest';
import { DEFECTS } from '../../src/core/defects.ts';
import { takeSample } from '../../src/core/metrics/take-sample.ts';
import { LiveChat } from '../../src/core/play/live-chat.ts';
import { playScenario } from '../../src/core/play/play-scenario.ts';
import { CHECK_DEFECTS } from '../support/check-defects.ts';
import { aFolderWith } from '../support/machine.ts';
import { SCENARIO_DEFECTS } from '../support/scenario-defects.ts';
import { aScenario, aTextTurn, builtIn } from '../support/scenarios.ts';

const TEXT = builtIn('text-only');
const TYPING = builtIn('type-while-streaming');
const SCROLLING = builtIn('scroll-while-streaming');
const WIDE = aScenario('wide', [
  aTextTurn(
    Array.from(
      { length: 20 },
      (_, line) => `${`Barrel ${line} of salted herring. `.repeat(12)}Lot ${line}.\n`,
    ),
  ),
]);

/** For each defect: a scenario, and a level for each metric that the defect is above and the clean build below. */
const MOVED = {
  'slow-first-token': [TEXT, { timeToFirstText: 300, timeToComplete: 450, timeToRenderComplete: 450 }],
  'long-tasks': [
    TEXT,
    {
      longTaskCount: 2.5,
      longAnimationFrameCount: 1.5,
      longAnimationFrameTotalMs: 200,
      mainThreadCpuMs: 110,
    },
  ],
  'forced-reflow': [TEXT, { forcedReflowCount: 150, layoutCount: 150, recalcStyleCount: 150 }],
  stall: [TEXT, { longestStallMs: 500 }],
  'text-lag': [TEXT, { textLagP50Ms: 195, textLagP95Ms: 195 }],
  quadratic: [WIDE, { mainThreadCpuMs: 250 }],
  'laggy-typing': [TYPING, { keystrokeLatencyP95Ms: 100, keystrokeCpuMs: 25 }],
  'scroll-jump': [SCROLLING, { scrollDriftPx: 100 }],
  'page-errors': [TEXT, { pageErrorCount: 0.5 }],
  'heap-leak': [TEXT, { heapDelta: 2, heapDeltaPostGC: 2 }],
};

/** For each leak: what grows with every conversation, and by at least how much. */
const GROWING = {
  'heap-leak': ['heapUsedBefore', 2],
  'detached-dom': ['nodes', 4],
  'listener-leak': ['listeners', 1],
};

/** The demo and the fake take the same defects, and each must move its metrics and no clean build's. */
export function plantedDefectsContract(aRig) {
  const scenarios = [TEXT, TYPING, SCROLLING, WIDE];
  let rig: ReturnType<typeof aRig>;
  let clean: LiveChat;

  async function withDefect(defect, use) {
    const live = await LiveChat.launch({ ...rig, scenarios, settings: { defect }, greets: true });
    try {
      return await use(live);
    } finally {
      await live.close();
    }
  }

  beforeAll(async () => {
    rig = aRig();
    clean = await LiveChat.launch({ ...rig, scenarios, greets: true });
  });

  afterAll(async () => {
    await clean?.close();
    rig.dispose();
  });

  it('has a case for every defect', () => {
    const elsewhere = SCENARIO_DEFECTS.map(([defect]) => defect);
    const tested = [...Object.keys({ ...MOVED, ...GROWING }), ...elsewhere, ...Object.values(CHECK_DEFECTS)];
    expect([...new Set(tested), 'renders-nothing'].sort()).toEqual(Object.keys(DEFECTS).sort());
  });

  /** A busy machine spoils single samples, so each metric is the middle one of three. A long reply evens that out. */
  async function medians(live, scenario) {
    const samples = [];
    const count = scenario === SCROLLING ? 1 : 3;
    while (samples.length < count) samples.push((await takeSample(live, scenario)).readings);
    return (id) => samples.map((readings) => readings[id]).sort((one, other) => one - other)[(count - 1) / 2];
  }
  const ofClean = new Map();

  it.each(Object.entries(MOVED))(
    '%s moves its metrics, and the clean build does not',
    async (defect, [scenario, levels]) => {
      if (!ofClean.has(scenario)) ofClean.set(scenario, await medians(clean, scenario));
      const planted = await withDefect(defect, (live) => medians(live, scenario));
      for (const [id, level] of Object.entries(levels)) {
        expect(planted(id), id).toBeGreaterThan(level);
        expect(ofClean.get(scenario)(id), id).toBeLessThan(level);
      }
    },
  );

  it('each leak grows from chat to chat, and the clean build does not', async () => {
    const growthIn = async (live) => {
      const levels = [];
      for (let chat = 0; chat < 4; chat += 1)
        levels.push({ ...(await takeSample(live, TEXT)).readings, ...(await live.memory.takeCensus()) });
      return (what) => (levels[3][what] - levels[1][what]) / 2;
    };
    const control = await growthIn(clean);
    for (const [defect, [what, step]] of Object.entries(GROWING)) {
      expect((await withDefect(defect, growthIn))(what), defect).toBeGreaterThanOrEqual(step);
      expect(control(what), what).toBeLessThan(step);
    }
  });

  it.each([
    [
      'heap-leak',
      'collection',
      'ReplyArchive.tokenScores',
      ({ heaps }) => Math.round(heaps.renderer.bytes / 2 ** 20),
      5,
    ],
    ['detached-dom', 'detached-dom', 'ReplyArchive.clearedMessages', ({ detachedNodes }) => detachedNodes, 8],
    ['listener-leak', 'listener', '"resize" listener on window', ({ looseListeners }) => looseListeners, 2],
  ])('%s shows in the census, and is named from the snapshots', async (defect, kind, name, read, min) => {
    const folder = aFolderWith();
    await withDefect(defect, async (live) => {
      const { memory } = live;
      const cycle = async () => {
        await playScenario(live, TEXT);
        await live.reset();
      };
      await cycle();
      const watch = await memory.watchGrowth(['renderer'], folder);
      const before = read(await memory.takeCensus());
      await cycle();
      await cycle();
      expect(read(await memory.takeCensus()) - before).toBeGreaterThanOrEqual(min);
      const { growth } = await watch.finish();
      expect(growth).toContainEqual(
        expect.objectContaining({ kind, owner: 'app', name: expect.stringContaining(name) }),
      );
    });
  });

  it('renders-nothing fails its sample, where it would otherwise be the fastest', async () => {
    await expect(withDefect('renders-nothing', (live) => takeSample(live, TEXT))).rejects.toMatchObject({
      code: 'host',
      message: expect.stringContaining('No reply is on screen'),
    });
  });
}
