import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { madeUpMarkdown } from '../../src/core/explore/markdown-grammar.ts';
import { textBreaches } from '../../src/core/explore/reply-text.ts';
import { Writer } from '../../src/core/scenario/built-in/writer.ts';
import { markdownPieces } from '../../src/core/text/markdown.ts';
import { checkFake, exploreFake } from '../support/fake-check.ts';
import { aFolderWith } from '../support/machine.ts';

const SEARCH = { seed: 1, budget: '10s' };
const BROKEN = { defect: 'stop-flickers' };

it('a clean chat passes, the same way for the same seed, and says what was and was not covered', async () => {
  const [{ results, driver }, again] = [await exploreFake({}, SEARCH), await exploreFake({}, SEARCH)];
  expect([results.verdict, results.findings, driver.launchCount, driver.runningCount]).toEqual([
    'pass',
    [],
    1,
    0,
  ]);
  expect(again.results.coverage).toEqual(results.coverage);
  expect(results.coverage.played['in mid-reply'].stop).toBeGreaterThan(0);
  expect(results.coverage.never).toContainEqual({
    action: 'approve',
    reason: expect.stringContaining('did not offer'),
  });
  const { coverage } = (await exploreFake({ hasChatList: false }, { ...SEARCH, budget: '1s' })).results;
  expect(coverage.never).toContainEqual({ action: 'open-chat', reason: 'it needs "surface.chatList"' });
});

describe('a finding', () => {
  let finding = {};
  beforeAll(async () => {
    [finding] = (await exploreFake(BROKEN, SEARCH)).results.findings;
  });
  const aReplayFile = (play = finding.play) =>
    join(aFolderWith({ 'stop.replay.json': play }), 'stop.replay.json');

  it('is the fewest steps, in words', () => {
    expect(finding).toMatchObject({
      rule: 'no-flicker',
      status: 'fail',
      steps: [expect.stringMatching(/^Send a message, and hold /), expect.stringMatching(/^Press Stop/)],
    });
  });

  it('has a replay file in the folder of its run', async () => {
    const out = aFolderWith();
    const { results } = await exploreFake(BROKEN, { replay: aReplayFile(), out });
    expect(JSON.parse(readFileSync(join(out, results.findings[0].replay), 'utf8'))).toEqual(finding.play);
    expect(JSON.parse(readFileSync(join(out, 'explore-results.json'), 'utf8')).verdict).toBe('broken');
  });

  it('fails while the defect is there, as a replay and as a check', async () => {
    const replay = aReplayFile();
    const verdictsOf = async (profile) => [
      (await exploreFake(profile, { replay })).results.verdict,
      (await checkFake(profile, { checkFiles: [replay], checks: ['stop'] })).results.verdict,
    ];
    expect([await verdictsOf(BROKEN), await verdictsOf({})]).toEqual([
      ['broken', 'broken'],
      ['pass', 'pass'],
    ]);
  });

  it('is known if the baseline has it too', async () => {
    const outcomeOf = async (baseline) => {
      const { results } = await exploreFake(BROKEN, { replay: aReplayFile() }, baseline);
      return [results.verdict, results.findings[0].status];
    };
    expect([await outcomeOf(BROKEN), await outcomeOf({})]).toEqual([
      ['pass', 'known'],
      ['broken', 'fail'],
    ]);
  });

  it('does not pass where it cannot be played, and calls no tool that might write', async () => {
    const calls = [];
    const steps = [{ do: 'send', upTo: 'end', reply: { calls: ['delete_note'], chunks: ['It is gone.'] } }];
    const profile = { tools: { delete_note: () => `${calls.push(1)}` }, hasWorkspace: false };
    const { results } = await exploreFake(profile, { replay: aReplayFile({ ...finding.play, steps }) });
    expect([results.verdict, results.failure.cause, calls]).toEqual([
      'failed',
      expect.stringContaining('name one that may be called'),
      [],
    ]);
  });

  it('is not made of the text of a reply whose thinking comes in tags, which a chat may not know', async () => {
    const verdictWith = async (thinkingAs) => {
      const reply = { thinking: ['Let me see.'], thinkingAs, chunks: ['The café ', 'is open ', 'till six.'] };
      const play = { ...finding.play, steps: [{ do: 'send', upTo: 'end', reply }] };
      return (await exploreFake({ defect: 'ascii-only' }, { replay: aReplayFile(play) })).results.verdict;
    };
    expect([await verdictWith(undefined), await verdictWith('think-tags')]).toEqual(['broken', 'pass']);
  });

  it('is refused with its line if it is no replay', async () => {
    const replay = aReplayFile({ ...finding.play, steps: [{ do: 'dance' }] });
    await expect(exploreFake({}, { replay })).rejects.toThrow(/stop\.replay\.json:\d+.*steps/);
  });
});

it('goes on past a fault that even a plain chat shows', async () => {
  const { results } = await exploreFake({ defect: 'page-errors+stop-flickers' }, SEARCH);
  expect(results.findings.map(({ rule, steps }) => [rule, steps.length])).toEqual([
    ['no-errors', 1],
    ['no-flicker', 2],
  ]);
});

it('leaves out what the config marks as known', async () => {
  const config = join(
    aFolderWith({ 'config.json': { checks: { 'steady-screen': 'known' } } }),
    'config.json',
  );
  expect((await exploreFake(BROKEN, { ...SEARCH, config })).results.verdict).toBe('pass');
});

it('shrinks a reply to the block that shows wrongly', async () => {
  const { results } = await exploreFake({ defect: 'ascii-only' }, { seed: 1, budget: '30s' });
  const [{ rule, play }] = results.findings;
  expect([rule, play.steps.length, play.steps[0].reply.chunks.length]).toEqual(['reply-text', 1, 1]);
  expect(play.steps[0].reply.chunks[0]).not.toContain('\n\n');
});

describe("the oracle of a reply's text", () => {
  it('takes what a parser shows, and the source too, for all that the grammar makes', () => {
    for (let seed = 0; seed < 150; seed += 1) {
      const markdown = madeUpMarkdown(new Writer(seed));
      const drawn = markdownPieces(markdown, { withMaths: false })
        .map(({ value }) => value)
        .join('\n');
      expect(
        [...textBreaches(markdown, drawn, ''), ...textBreaches(markdown, markdown, '')],
        markdown,
      ).toEqual([]);
    }
  });

  it.each([
    ['**Set** max_size now', 'Set maxsize now', /text does not show/],
    ['**Set** max_size', 'Set max_size_', /shows a "_"/],
    ['Use `a*b`', 'Use ab', /code does not show/],
  ])('finds that %j is not %j', (markdown, shown, problem) => {
    expect(textBreaches(markdown, shown, '')[0].problem).toMatch(problem);
  });
});
