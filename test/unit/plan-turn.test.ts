import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { matchTools, planTurn } from '../../src/core/responder/plan-turn.ts';
import {
  fillChunks,
  fillJsonChunks,
  fillToJson,
  nonceSequence,
} from '../../src/core/scenario/placeholders.ts';
import { ScenarioBuilder } from '../../src/core/scenario/scenario-builder.ts';
import { InMemoryLlm } from '../../src/fakes/in-memory-llm.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';

const chunksOf = (...contents) => contents.map((content) => ({ content, delayMs: 0 }));
const joined = (chunks) => chunks.map(({ content }) => content).join('');

describe('placeholders', () => {
  it.each([
    ['/my work (1)/#2', ['[a](', '{{workspace}}/a.ts#L1)'], '[a](/my%20work%20%281%29/%232/a.ts#L1)'],
    ['C:\\My work', ['[a]({{workspace}}/a.ts)'], '[a](/C:/My%20work/a.ts)'],
    ['C:\\My work', ['[a](file://{{workspace}}/a.ts)'], '[a](file:///C:/My%20work/a.ts)'],
    ['/w', ['file:///{{workspace}}/a.ts'], 'file:///w/a.ts'],
    ['C:\\My $& work', ['`{{workspace}}` {{other}}'], '`C:\\My $& work` {{other}}'],
  ])('write the workspace %s into %j', (workspace, contents, expected) => {
    expect(joined(fillChunks(chunksOf(...contents), { nonce: '', workspace }))).toBe(expected);
  });

  it('keep any path intact inside JSON, whole or in recorded fragments', () => {
    const property = fc.property(fc.string({ unit: 'binary' }), fc.string(), (start, end) => {
      const values = { nonce: '', workspace: `${start}\\"${end}` };
      const expected = { patch: [`*** Update File: ${values.workspace}/a.ts`] };
      expect(JSON.parse(fillToJson({ patch: ['*** Update File: {{workspace}}/a.ts'] }, values))).toEqual(
        expected,
      );
      const fragments = chunksOf('{"patch":["*** Update File: ', '{{workspace}}/a.ts"]}');
      expect(JSON.parse(joined(fillJsonChunks(fragments, values)))).toEqual(expected);
    });
    fc.assert(property, { seed: 1 });
  });

  it('give nonces that keep their length and do not repeat', () => {
    const nonces = Array.from({ length: 20_000 }, nonceSequence(1.5e12));
    expect(new Set(nonces).size).toBe(nonces.length);
    expect(nonces.filter((nonce) => !/^[a-z0-9]{8}$/.test(nonce))).toEqual([]);
  });
});

it('a tool pattern prefers the tool whose whole name it matches', () => {
  expect(matchTools('read.?file|cat', ['mcp_read_file_range', 'ReadFile'])).toEqual(['ReadFile']);
  expect(matchTools('read.?file', ['grep', 'copilot_readFile'])).toEqual(['copilot_readFile']);
});

it("a tool pattern's alternatives count in their order, and never in that of the app's tools", () => {
  for (const names of [
    ['delete_note', 'read_note'],
    ['read_note', 'delete_note'],
  ])
    expect(matchTools('read|delete', names)).toEqual(['read_note']);
});

it.each(['note', '.*note', '(read|delete)_note'])(
  'the pattern %s fits two tools, and calls neither',
  (toolNamePattern) => {
    const turn = { kind: 'tool-calls', toolCalls: [{ toolNamePattern, arguments: {} }] };
    expect(planTurn(turn, ['delete_note', 'read_note'], { nonce: 'n' })).toMatchObject({
      status: 400,
      message: expect.stringMatching(/fits delete_note and read_note; write the whole name/),
    });
  },
);

describe('pacing', () => {
  async function sendTimes(builder, readDelayMs = () => 0) {
    const clock = new VirtualClock(0);
    const llm = new InMemoryLlm(clock);
    const session = await llm.serve([builder.build()]);
    const request = { model: 'm', toolNames: [], messages: [{ role: 'user', text: '[scenario:s]' }] };
    for await (const { content } of llm.request(session.url, request))
      await clock.sleepUntil(clock.now() + readDelayMs(content));
    return session.ledger()[0].chunks.map(({ sentAtMs }) => sentAtMs);
  }

  it("follows the builder's gaps", async () => {
    const builder = new ScenarioBuilder('s')
      .wait(100)
      .think('a b', 10)
      .emit('c')
      .wait(7, 'd')
      .stream(['e'])
      .burst('f g');
    expect(await sendTimes(builder)).toEqual([110, 120, 120, 127, 132, 132, 132]);
  });

  it('catches up after a hold-up instead of adding it to every later chunk', async () => {
    const builder = new ScenarioBuilder('s').stream(['a', 'b', 'c', 'd', 'e'], 10);
    expect(await sendTimes(builder, (content) => (content === 'a' ? 25 : 0))).toEqual([10, 35, 35, 40, 50]);
  });

  it('moves everything after a stall by its length', async () => {
    const builder = new ScenarioBuilder('s')
      .fault({ kind: 'stall', afterChunks: 2, durationMs: 500 })
      .stream('a b c d', 10);
    expect(await sendTimes(builder)).toEqual([10, 20, 530, 540]);
  });
});

it('the builder refuses a wait that it would have to drop', () => {
  expect(() => new ScenarioBuilder('s').emit('a').wait(5).build()).toThrow(/wait\(\) has no chunk after it/);
});
