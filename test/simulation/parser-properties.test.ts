import { writeFileSync } from 'node:fs';
import { InvalidArgumentError } from 'commander';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fraction, metricThresholds } from '../../src/adapters/config/amounts.ts';
import {
  numberFrom,
  scales,
  setting,
  shard,
  threshold,
  wholeNumber,
} from '../../src/adapters/config/flag-values.ts';
import { parseJsonc } from '../../src/adapters/config/read-jsonc.ts';
import { decodeText } from '../../src/adapters/config/read-text.ts';
import { readSnapshot } from '../../src/adapters/heap/read-snapshot.ts';
import { turnFromSse } from '../../src/adapters/mock-server/recording/sse-file.ts';
import { METRICS } from '../../src/core/metrics/catalogue.ts';
import { damages, forAll, forSome, unlessRefused } from '../support/properties.ts';
import { someFiles } from '../support/some-files.ts';

const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...'a "“”\\/*,:]}\u00a0\u2028\n') }),
);
const WITH_LINE = { message: /^file:\d+: / };

describe('text', () => {
  const lines = fc.array(anyText.map((line) => line.replace(/\p{Cc}/gu, '')));
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const encodings = fc.constantFrom(Buffer.from, utf16, (text) => utf16(text).swap16());

  it('is the same in every encoding, with its mark and any line ends', () =>
    forAll(lines, encodings, fc.constantFrom('\n', '\r\n', '\r'), (some, encode, end) => {
      const bytes = encode(`\uFEFF${['{', ...some].join(end)}`);
      expect(decodeText(bytes, 'file')).toBe(['{', ...some].join('\n'));
    }));

  it('that may be cut short gives a start of the whole, wherever it is cut', () =>
    forAll(lines, encodings, fc.nat(), (some, encode, at) => {
      const text = ['{', ...some].join('\n');
      const bytes = encode(`\uFEFF${text}`);
      expect(text.startsWith(decodeText(bytes.subarray(0, 3 + (at % bytes.length)), 'file', true))).toBe(
        true,
      );
    }));

  it('is never made up from bytes that are none', () =>
    forAll(fc.uint8Array({ maxLength: 12 }), async (bytes) => {
      const text = await unlessRefused(() => decodeText(Buffer.from(bytes), 'file'));
      expect(text ?? '').not.toMatch(/[\0\r\uFFFD]/);
    }));
});

describe('JSONC', () => {
  const jsonOf = (stringUnit) =>
    fc
      .jsonValue({ maxDepth: 3, stringUnit })
      .map((value) => JSON.stringify(value, null, 1))
      .filter((text) => !text.includes('"__proto__"'));
  const json = fc.oneof(jsonOf('binary'), jsonOf(fc.constantFrom(...'a "“”\\/*,:]}\u00a0')));
  const read = (text) => parseJsonc(text, 'file').value;

  it('gives what JSON.parse gives, with any comments, spaces and trailing commas', () =>
    forAll(json, fc.constantFrom('', '\t', '\u00a0', '\u200b', ' // "a “b', '/* “c” */'), (text, filler) => {
      const typed = text.replace(/\n(?= *[\]}])/g, ',\n').replaceAll('\n', `${filler}\n`);
      expect(read(typed)).toEqual(JSON.parse(text));
    }));

  it('gives the same with curly quotes around its strings', () =>
    forAll(jsonOf(fc.constantFrom(..."ab '/*,:]}\u00a0é")), (text) => {
      expect(read(text.replace(/"(.*?)"/g, '“$1”'))).toEqual(JSON.parse(text));
    }));

  it('that is damaged is refused with a line, or else read as JSON.parse reads it', () =>
    forAll(json, damages, async (text, damage) => {
      const value = await unlessRefused(() => read(damage(text)), WITH_LINE);
      const plain = await Promise.resolve(damage(text))
        .then(JSON.parse)
        .catch(() => undefined);
      if (plain !== undefined && value !== undefined) expect(value).toEqual(plain);
    }));
});

describe('a recorded stream', () => {
  const contents = fc.array(anyText.filter(Boolean), { minLength: 1 });
  const events = fc.constantFrom(
    (content) => `data: ${JSON.stringify({ choices: [{ delta: { content } }] })}`,
    (delta) => `event: x\ndata:${JSON.stringify({ type: 'response.output_text.delta', delta })}`,
    (text) =>
      JSON.stringify({ type: 'content_block_delta', delta: { text } }, null, 1)
        .split('\n')
        .map((line) => `data: ${line}`)
        .join('\n'),
  );
  const read = (text) => turnFromSse(text, 'file').chunks.map(({ content }) => content);

  it('gives every chunk, in any dialect, however it is spaced and indented', () =>
    forAll(
      contents,
      events,
      fc.constantFrom('\n\n', '\n \n', '\n\n: ping\n\n\n', '\n'),
      fc.nat(2),
      (some, event, gap, indent) => {
        // Only blank lines tell events of several lines apart.
        fc.pre(gap !== '\n' || !event('').startsWith('data: {\n'));
        const text = `HTTP/1.1 200 OK\n\n${some.map(event).join(gap)}`;
        expect(read(text.replaceAll('\n', `\n${' '.repeat(indent)}`))).toEqual(some);
      },
    ));

  it('that is damaged is read, or refused with a line', () =>
    forAll(contents, events, damages, async (some, event, damage) => {
      const chunks = await unlessRefused(() => read(damage(some.map(event).join('\n\n'))), WITH_LINE);
      expect(chunks?.length ?? 0).toBeLessThanOrEqual(some.length);
    }));
});

describe("a flag's value", () => {
  const nearNumbers = fc.oneof(
    fc.string({ unit: fc.constantFrom(...'0129.,-+e%/ x'), maxLength: 6 }),
    fc.constantFrom('9'.repeat(400), `${'9'.repeat(400)}%`),
  );

  const share = (text) => fraction.parse(threshold(text));

  it('is read as it was written', () =>
    forAll(fc.integer({ min: 1, max: 999 }), anyText, (number, text) => {
      expect(wholeNumber(`${number}`)).toBe(number);
      expect(numberFrom(0, '')(`${number / 8}`)).toBe(number / 8);
      expect([share(`${number}%`), share(`${number / 1000}`)]).toEqual([number / 100, number / 1000]);
      expect(shard(`${number}/999`)).toEqual({ index: number, count: 999 });
      expect(scales(`1000, ${number},${number}`)).toEqual([number, 1000]);
      expect(setting(`b=${-number}`, setting(`a=x${text}`))).toEqual({ a: `x${text}`, b: -number });
    }));

  it('is finite and in range, or else refused', () =>
    forAll(nearNumbers, (text) => {
      const parsers = [
        [wholeNumber, 1, 1e9],
        [numberFrom(1, ''), 1, Number.MAX_VALUE],
        [share, 0, 10],
        [scales, 1, 1000],
        [(given) => Object.values(shard(given)), 1, 9999],
        [
          (given) => [setting(`a=${given}`).a].filter((value) => value !== given),
          -Number.MAX_VALUE,
          Number.MAX_VALUE,
        ],
      ];
      for (const [parse, least, most] of parsers) {
        let values = [];
        try {
          values = [parse(text)].flat();
        } catch (error) {
          expect(error).toBeInstanceOf(InvalidArgumentError);
        }
        expect(values.filter((value) => !(value >= least && value <= most))).toEqual([]);
      }
    }));
});

describe("a metric's threshold", () => {
  const metrics = fc.constantFrom(...METRICS);
  const read = (id, given) => metricThresholds.safeParse({ [id]: given }).data?.[id];

  it('is a fraction, a percentage, or an amount in its own unit and no other', () =>
    forAll(
      metrics,
      fc.nat(1000),
      fc.constantFrom('', 'ms', ' MS', 'MB', 'mb ', 'px', 's'),
      ({ id, unit }, number, suffix) => {
        expect([read(id, number / 100), read(id, `${number} %`)]).toEqual([
          number < 100 ? number / 100 : undefined,
          number / 100,
        ]);
        const isOwn = suffix.trim().toLowerCase() === unit.toLowerCase().replace('count', '');
        expect(read(id, `${number / 4}${suffix}`)).toEqual(isOwn ? { absolute: number / 4 } : undefined);
      },
    ));

  it('is never one that no change could pass', () =>
    forAll(
      metrics,
      fc.constantFrom('%', 'ms', ''),
      fc.integer({ min: 1, max: 400 }),
      ({ id }, suffix, digits) => {
        const threshold = read(id, '9'.repeat(digits) + suffix) ?? 0;
        expect(typeof threshold === 'number' ? threshold <= 10 : Number.isFinite(threshold.absolute)).toBe(
          true,
        );
      },
    ));
});

describe('a heap snapshot', () => {
  const numbers = (minLength) => fc.array(fc.nat(2 ** 32 - 1), { minLength });
  const snapshots = fc
    .tuple(numbers(1), numbers(0), numbers(0), fc.array(anyText))
    .map(([nodes, edges, locations, strings]) => ({
      snapshot: {
        meta: { node_fields: ['id'], node_types: [[]], edge_fields: ['to_node'], edge_types: [[]] },
        node_count: nodes.length,
        edge_count: edges.length,
      },
      ...{ nodes, edges, samples: [7], locations, strings },
    }));

  it('gives what JSON.parse gives, and is refused wherever it is cut', async () => {
    const path = someFiles()('heap');
    // The reader's buffers are sized for real heaps, which makes each run dear.
    await forSome(12)(snapshots, fc.nat(1), fc.nat(), async (written, indent, at) => {
      const text = JSON.stringify(written, null, indent);
      writeFileSync(path, text);
      const { nodes, edges, locations, strings } = await readSnapshot(path);
      expect(written).toMatchObject({ nodes: [...nodes], edges: [...edges], locations: [...locations] });
      expect(written.strings.map((_, index) => strings.at(index))).toEqual(written.strings);
      writeFileSync(path, text.slice(0, at % text.length));
      await expect(readSnapshot(path)).rejects.toMatchObject({ code: 'host' });
    });
  });
});
