import { TraceMap } from '@jridgewell/trace-mapping';
import { describe, expect, it } from 'vitest';
import { profiledFunctions } from '../../src/adapters/page/cdp/profile-functions.ts';
import { culpritSentence } from '../../src/adapters/reports/bench-causes.ts';
import { ScriptIndex } from '../../src/adapters/source-maps/script-index.ts';
import { sourcePathOf } from '../../src/adapters/source-maps/source-path.ts';
import { rankBlame } from '../../src/core/blame/rank-blame.ts';

const play = (times) =>
  Object.entries(times).map(([key, selfMs]) => {
    const [library, name] = key.split('/');
    return { key, name, thread: 'renderer', file: `${library}/index.js`, package: library, selfMs };
  });
const thrice = (times) => [play(times), play(times), play(times)];
const ranking = (blame) => blame.functions.map((row) => `${row.function} ${row.addedMs}`);

describe('the ranking', () => {
  it('goes by time added, not by time spent', () => {
    const blame = rankBlame(
      thrice({ 'ui/draw': 900, 'md/scan': 10 }),
      thrice({ 'ui/draw': 920, 'md/scan': 110 }),
    );
    expect(ranking(blame)).toEqual(['scan 100', 'draw 20']);
    expect(blame.packages.map((row) => row.package)).toEqual(['md', 'ui']);
  });

  it('leaves out a function whose plays overlap with the baseline', () => {
    const plays = (values) => values.map((ms) => play({ 'ui/draw': ms }));
    expect(ranking(rankBlame(plays([100, 110, 400]), plays([300, 310, 320])))).toEqual([]);
  });

  it('keeps a large cost that one play of three charged to the caller, but no small or lone one', () => {
    const baseline = thrice({ 'md/scan': 3, 'ui/draw': 5 });
    const test = [
      play({ 'md/scan': 403, 'ui/draw': 5, 'ui/sort': 8 }),
      play({ 'md/scan': 420, 'ui/draw': 5, 'ui/sort': 9 }),
      play({ 'ui/draw': 410 }),
    ];
    expect(ranking(rankBlame(baseline, test))).toEqual(['scan 400']);
    expect(ranking(rankBlame(baseline.slice(1), test.slice(1)))).toEqual([]);
  });

  it('does not blame a costly function for having been rewritten under another name', () => {
    const blame = rankBlame(
      thrice({ 'ui/old': 900, 'md/scan': 10 }),
      thrice({ 'ui/new': 905, 'md/scan': 110 }),
    );
    expect(ranking(blame)[0]).toBe('scan 100');
  });
});

describe('a function of a running script', () => {
  const keyOf = (url, code, name) =>
    new ScriptIndex(url, code, undefined).functionAt(name, 0, code.indexOf(`${name}(`) + name.length).key;

  it("is not called the app's own if it is minified and has no map, and the report says how to get maps", () => {
    const packageOf = (code) =>
      new ScriptIndex('http://a/app.js', code, undefined).functionAt('aa', 0, 11).package;
    const unmapped = packageOf('function aa(){}'.repeat(100));
    expect([unmapped, packageOf('function aa(){}\n'.repeat(100))]).toEqual([
      expect.stringContaining('no source map'),
      undefined,
    ]);
    const sentenceFor = (name) => culpritSentence({ blame: [{ function: 'aa', addedMs: 5, package: name }] });
    expect(sentenceFor(unmapped)).toMatch(/Source maps are missing.*build.sourcemap/);
    expect(sentenceFor(null)).not.toContain('maps');
  });

  it('has the same key under other minified names, ports and content hashes, and no other function has it', () => {
    const one = keyOf(
      'http://127.0.0.1:1/app-3fA9x2Qb.js',
      'function a(b){return b.trim().length+1}function c(){}',
      'a',
    );
    const code = 'function q(z){return z.split()}function Xy(e){return e.trim().length+1}';
    expect(keyOf('http://127.0.0.1:2/app-77ZZk0pL.js', code, 'Xy')).toBe(one);
    expect(keyOf('http://127.0.0.1:2/app-77ZZk0pL.js', code, 'q')).not.toBe(one);
  });

  it('gets its name, file, line and package from a source map', () => {
    const mappings = [
      [
        [0, 0, 41, 0],
        [9, 0, 41, 9, 0],
        [10, 0, 41, 19],
      ],
    ];
    const map = new TraceMap({
      version: 3,
      names: ['closeFence'],
      sources: ['../node_modules/@md/fix/lib/fence.js'],
      mappings,
    });
    expect(
      new ScriptIndex('http://127.0.0.1/app.js', 'function a(b){}', map).functionAt('a', 0, 10),
    ).toMatchObject({
      name: 'closeFence',
      file: '@md/fix/lib/fence.js',
      line: 42,
      package: '@md/fix',
    });
  });

  it.each([
    [
      'http://localhost/node_modules/.pnpm/md@1.2.3/node_modules/md/dist/index.js?v=1',
      'md/dist/index.js',
      'md',
    ],
    ['file:///tmp/x/extensions/acme.chat-1.2.0/dist/main.js', 'acme.chat/dist/main.js', 'acme.chat'],
    ['http://127.0.0.1:8/stable-0a1b/static/out/vs/code/workbench.js', 'vs/code/workbench.js', undefined],
    [
      'file:///extensions/acme.chat/src/extensions/math/a.ts',
      'acme.chat/src/extensions/math/a.ts',
      'acme.chat',
    ],
    [`http://127.0.0.1:8/stable-${'a'.repeat(40)}/static/extensions/git/a.js`, 'git/a.js', 'git'],
    ['file:///opt/code/resources/app/extensions/git/a.js', 'git/a.js', 'git'],
    ['http://localhost/src/extensions/mention/list.ts', 'src/extensions/mention/list.ts', undefined],
    ['webpack://shop/./extensions/chat.tools/a.js', 'extensions/chat.tools/a.js', undefined],
    ['http://localhost/static/extensions/math/a.js', 'static/extensions/math/a.js', undefined],
    ['webpack://shop/./src/message-renderer.js', 'src/message-renderer.js', undefined],
  ])('at %s belongs to %s', (url, file, owner) => {
    expect(sourcePathOf(url)).toEqual({ file, package: owner });
  });
});

describe('a CPU profile', () => {
  const node = (id, functionName, url, children = []) => ({ id, children, callFrame: { functionName, url } });
  const resolve = ({ functionName: name, url }) => ({
    key: name,
    name,
    file: url,
    line: 1,
    package: url === 'md' ? url : undefined,
  });
  const functionsOf = (nodes, samples) =>
    profiledFunctions({ nodes, samples, timeDeltas: samples.map(() => 1000) }, 'renderer', resolve);

  it("charges a built-in to its caller, names the way into a package, and leaves the harness's probe out", () => {
    const nodes = [
      node(1, '(root)', '', [2, 5, 6]),
      node(2, 'draw', 'app', [3]),
      node(3, 'scan', 'md', [4]),
      node(4, 'exec', ''),
      node(5, 'look', 'chatrig://probe.js'),
      node(6, '(idle)', ''),
    ];
    expect(functionsOf(nodes, [3, 4, 4, 5, 6, 6])).toMatchObject([
      { name: 'scan', selfMs: 3, calledFrom: 'draw (app:1)' },
    ]);
  });

  it("charges Node's own modules to the app's function that called them, if there is one", () => {
    const nodes = [
      node(1, '(root)', '', [2]),
      node(2, 'emit', 'node:events', [3]),
      node(3, 'relay', 'app', [4]),
      node(4, 'get', 'node:internal/util'),
    ];
    expect(functionsOf(nodes, [2, 4, 4, 1])).toMatchObject([
      { name: 'emit', selfMs: 1 },
      { name: 'relay', selfMs: 2 },
    ]);
  });

  it.each([
    ['wasm-function[12]', 'wasm://wasm/001c7a52', 'scan'],
    ['$func12', 'blob:http://127.0.0.1/7a52', 'scan'],
    ['match_at', 'wasm://wasm/001c7a52', 'match_at'],
    ['match_at', 'http://127.0.0.1/assets/regex-3fA9x2Qb.wasm?v=1', 'match_at'],
  ])(
    'gives the WebAssembly function %s at %s to the package that calls it, as %s',
    (runningName, url, name) => {
      const nodes = [
        node(1, '(root)', '', [2, 6]),
        node(2, 'draw', 'app', [3]),
        node(3, 'scan', 'md', [4]),
        node(4, 'js-to-wasm:ii:i', url, [5]),
        node(5, runningName, url),
        node(6, '(idle)', ''),
      ];
      expect(functionsOf(nodes, [5, 5, 6])).toMatchObject([
        { name, package: 'md', selfMs: 2, calledFrom: 'draw (app:1)' },
      ]);
    },
  );
});
