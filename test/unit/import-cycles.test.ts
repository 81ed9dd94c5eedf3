import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';

/**
 * The imports by which folders side by side depend on each other, at any depth. A folder counts with
 * all that is in it, and so do imports of types.
 */
function importsInCycles(sources) {
  const edges = Object.entries(sources).flatMap(([file, source]) =>
    [...source.matchAll(/(?:from |import ?\(?)'(\.[^']*)'/g)].flatMap(([, specifier]) => {
      const target = posix.join(posix.dirname(file), specifier);
      const [one, other] = [file, target].map((path) => path.split('/').slice(0, -1));
      const depth = one.findIndex((name, index) => name !== other[index]);
      if (depth === -1 || depth === other.length) return [];
      const [from, to] = [one, other].map((names) => names.slice(0, depth + 1).join('/'));
      return { from, to, text: `${file} imports ${target}` };
    }),
  );
  const graph = new Map();
  for (const { from, to } of edges) graph.set(from, (graph.get(from) ?? new Set()).add(to));
  const reachedFrom = (start) => {
    const reached = new Set([start]);
    for (const folder of reached) for (const next of graph.get(folder) ?? []) reached.add(next);
    return reached;
  };
  return edges.filter(({ from, to }) => reachedFrom(to).has(from)).map(({ text }) => text);
}

it('no folder of the source imports one that leads back to it', () => {
  const files = readdirSync(packagePath('src'), { recursive: true }).filter((file) =>
    /\.(ts|mjs)$/.test(file),
  );
  const sources = files.map((file) => [
    file.replaceAll(sep, '/'),
    readFileSync(packagePath('src', file), 'utf8'),
  ]);
  expect(importsInCycles(Object.fromEntries(sources))).toEqual([]);
});

it('a cycle is found through a type, a late import and a folder within a folder', () => {
  const sources = {
    'a/one.ts': "import type { Two } from '../b/two.ts';\nimport '../d/leaf.ts';",
    'b/two.ts': "await import('../c/deep/three.ts');",
    'c/deep/three.ts': "export { one } from '../../a/one.ts';",
  };
  expect(importsInCycles(sources)).toEqual([
    'a/one.ts imports b/two.ts',
    'b/two.ts imports c/deep/three.ts',
    'c/deep/three.ts imports a/one.ts',
  ]);
});
