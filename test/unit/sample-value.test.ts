import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { sampleOf } from '../../src/core/responder/sample-value.ts';

const tree = z.object({
  name: z.string(),
  get children() {
    return z.array(tree);
  },
  get parent() {
    return tree.nullable();
  },
});

describe('a sample of a JSON Schema', () => {
  it.each(
    Object.entries({
      bounds: z.object({
        a: z.int().min(5).max(9),
        b: z.number().gt(0).lt(1),
        c: z.int().negative(),
        d: z.int().min(11).multipleOf(5),
        e: z.string().min(30),
        f: z.string().max(3),
      }),
      formats: z.tuple([z.email(), z.uuid(), z.url(), z.iso.datetime(), z.iso.date(), z.ipv4(), z.ipv6()]),
      choices: z.object({ a: z.enum(['x', 'y']), b: z.literal(3), c: z.union([z.null(), z.boolean()]) }),
      lists: z.array(z.object({ tags: z.array(z.string()).min(3) })).length(2),
      intersections: z.intersection(z.looseObject({ a: z.int() }), z.looseObject({ b: z.string() })),
      recursion: z.object({ root: tree }),
      'recursion to the root': tree,
    }),
  )('is valid with %s', (_name, type) => {
    for (const withOptional of [false, true]) {
      expect(type.safeParse(sampleOf(z.toJSONSchema(type), { withOptional })).error).toBeUndefined();
    }
  });

  it('has only what is required, and prefers what the caller and then the schema suggest', () => {
    const schema = z.toJSONSchema(
      z.object({ path: z.string().default('a'), unit: z.string().default('C'), limit: z.int().optional() }),
    );
    const stringFor = (name) => (name === 'path' ? 'README.md' : undefined);
    expect(sampleOf(schema, { stringFor })).toEqual({ path: 'README.md', unit: 'C' });
  });

  it("reads Gemini's types and counts", () => {
    expect(sampleOf({ type: 'ARRAY', minItems: '2', items: { type: 'INTEGER' } })).toEqual([1, 2]);
  });

  it('ends on a schema that nothing finite fits', () => {
    const endless = { required: ['a', 'b'], properties: { a: { $ref: '#' }, b: { $ref: '#' } } };
    expect(sampleOf(endless)).toHaveProperty('a.a');
  });
});
