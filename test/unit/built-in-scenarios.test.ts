import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { builtInScenarios, withBuiltIns } from '../../src/core/scenario/built-in/index.ts';
import { scenarioSchema } from '../../src/core/scenario/scenario-schema.ts';

const byId = (id) => builtInScenarios.find((scenario) => scenario.id === id);
const textOf = (turn) =>
  [...(turn.thinkingChunks ?? []), ...(turn.chunks ?? [])].map(({ content }) => content).join('');
const wordsIn = (text) => text.toLowerCase().match(/[a-z0-9]+/g) ?? [];
const fencesIn = (text) => [...text.matchAll(/```typescript\n(.*?)\n```/gs)].map(([, code]) => code);
const fixture = (path) => readFileSync(packagePath('fixtures/workspace', path), 'utf8');

describe('the built-in scenarios', () => {
  it.each([
    ['text-only', 9, 20, []],
    ['large-codeblock', 18, 20, [50]],
    ['many-small-chunks', 200, 5, []],
    ['mixed-content', 10, 20, [5, 5]],
    ['many-codeblocks', 600, 5, Array(10).fill(60)],
    ['long-prose', 15 * 26, 8, []],
    ['rich-markdown', 6 * 18, 10, []],
    ['giant-codeblock', 400, 5, [400]],
    ['rapid-stream', 1000, 2, []],
    ['file-links', 32, 12, []],
  ])('%s has %i chunks, %i ms apart', (id, chunkCount, gapMs, fenceLengths) => {
    const [turn] = byId(id).turns;
    expect(turn.chunks.map(({ delayMs }) => delayMs)).toEqual(Array(chunkCount).fill(gapMs));
    expect(fencesIn(textOf(turn)).map((code) => code.split('\n').length)).toEqual(fenceLengths);
  });

  it.each([
    ['text-only', 100],
    ['many-small-chunks', 200],
    ['rapid-stream', 1000],
  ])('%s has %i words', (id, count) => {
    expect(wordsIn(textOf(byId(id).turns[0]))).toHaveLength(count);
  });

  it.each([
    ['tool-read-file', '4 4 content'],
    ['tool-edit-file', '3 2 content'],
    ['tool-terminal', '1 1 1 1 1 content'],
    ['thinking-response', 'thinking'],
    ['multi-turn-user', '1 content user thinking user content'],
    ['long-conversation', Array(10).fill('content').join(' user ')],
  ])('%s goes: %s', (id, outline) => {
    expect(
      byId(id)
        .turns.map((turn) => turn.toolCalls?.length ?? turn.kind)
        .join(' '),
    ).toBe(outline);
  });

  it.each(builtInScenarios.map(({ id }) => id))(
    '%s is valid, defeats caches and can be followed on screen',
    (id) => {
      const scenario = byId(id);
      expect(scenarioSchema.parse(scenario)).toEqual(scenario);
      const replies = scenario.turns.map(textOf).filter(Boolean);
      const allWords = replies.flatMap(wordsIn);
      for (const reply of replies) {
        expect(wordsIn(reply).slice(0, 3)).toContain('nonce');
        for (const code of fencesIn(reply)) expect(code.split('\n')[0]).toContain('{{nonce}}');
        for (const word of wordsIn(reply).slice(-4))
          expect(allWords.filter((other) => other === word)).toEqual([word]);
      }
      const runs = allWords.slice(7).map((_word, index) => allWords.slice(index, index + 8).join(' '));
      expect(runs.length - new Set(runs).size).toBe(0);
    },
  );

  it('link to lines that exist', () => {
    const links = [...textOf(byId('file-links').turns[0]).matchAll(/\]\((.*?)#L(\d+)\)/g)];
    expect(new Set(links.map(([link]) => link)).size).toBe(32);
    for (const [, path, line] of links)
      expect(fixture(path).trimEnd().split('\n').length).toBeGreaterThanOrEqual(Number(line));
  });

  it.each(builtInScenarios.filter(({ turns }) => turns[0].toolCalls).map(({ id }) => id))(
    'each call in %s matches its real result, and neither its own echo nor a failure',
    (id) => {
      const edited = new Map();
      const read = (path) => edited.get(path) ?? fixture(path);
      const perform = ({ filePath, command, input }) => {
        if (!input) return read((filePath ?? command).replace(/^(?:\{\{workspace\}\}\/|cat )/, ''));
        const [, path, before, after] = /File: \{\{workspace\}\}\/(.*)\n@@\n-(.*)\n\+(.*)/.exec(input);
        expect(read(path).split('\n')).toContain(before);
        edited.set(path, read(path).replace(before, after));
        return `The following files were successfully edited:\n/w/${path}`;
      };
      for (const call of byId(id).turns.flatMap((turn) => turn.toolCalls ?? [])) {
        const pattern = new RegExp(call.resultPattern);
        expect(perform(call.arguments)).toMatch(pattern);
        expect(`ERROR while calling tool: ${Object.values(call.arguments).join('\n')}`).not.toMatch(pattern);
      }
    },
  );

  it("give way to a user's scenario with the same id", () => {
    const own = { id: 'text-only', turns: [] };
    expect(withBuiltIns([own])).toEqual([own, ...builtInScenarios.slice(1)]);
  });
});
