import type { Json } from '../scenario/scenario.ts';

type Schema = { readonly [keyword: string]: Json | undefined };

export interface SampleOptions {
  /** The text for a free string, given the name of the property that holds it. */
  readonly stringFor?: (propertyName: string | undefined) => string | undefined;
  /** Also fills the properties that are not required. */
  readonly withOptional?: boolean;
}

interface Place extends SampleOptions {
  readonly root: Json | undefined;
  readonly name?: string;
  /** Which item of its array this is, so that the items differ. */
  readonly index: number;
  /** The references that led here. */
  readonly refs: readonly string[];
  /** Shared by the whole walk, which a schema could otherwise make endless. */
  readonly budget: { stepCount: number };
}

const MAX_STEP_COUNT = 2000;
const MAX_LENGTH = 10_000;
const FORMATS: Readonly<Record<string, string>> = {
  'date-time': '2025-01-01T12:00:00Z',
  date: '2025-01-01',
  time: '12:00:00Z',
  duration: 'PT1H',
  email: 'user@example.com',
  hostname: 'example.com',
  ipv4: '192.0.2.1',
  ipv6: '2001:db8::1',
  uri: 'https://example.com/',
  url: 'https://example.com/',
  uuid: '123e4567-e89b-42d3-a456-426614174000',
};

/** A small, plausible value that fits a JSON Schema, or Gemini's form of one. `pattern` and `not` are not met. */
export function sampleOf(schema: Json | undefined, options: SampleOptions = {}): Json {
  const budget = { stepCount: MAX_STEP_COUNT };
  return sample(schema, { ...options, root: schema, index: 0, refs: [], budget });
}

function sample(given: Json | undefined, place: Place): Json {
  if (place.budget.stepCount-- <= 0) return null;
  const schema = asSchema(given);
  const { $ref, allOf, anyOf, oneOf, ...own } = schema;
  if (typeof $ref === 'string') {
    const inner = { ...place, refs: [...place.refs, $ref] };
    return sample(merge(resolve($ref, place.root), own), inner);
  }
  if (listOf(allOf).length > 0) {
    const parts = listOf(allOf).map((part) => {
      const { $ref: target, ...rest } = asSchema(part);
      return typeof target === 'string' ? merge(resolve(target, place.root), rest) : part;
    });
    return sample(parts.reduce(merge, merge(own, { anyOf, oneOf })), place);
  }
  if (schema.const !== undefined) return schema.const;
  const choices = listOf(schema.enum);
  const suggested = schema.default ?? listOf(schema.examples)[0] ?? schema.example;
  if (choices.length > 0) {
    const isSuggestionFit = place.index === 0 && suggested != null && choices.includes(suggested);
    return isSuggestionFit ? suggested : (choices[place.index % choices.length] ?? null);
  }
  const branches = listOf(anyOf ?? oneOf);
  if (branches.length > 0) {
    const branch =
      branches.find((each) => typeOf(asSchema(each)) !== 'null' && !recurs(each, place)) ??
      branches.find((each) => !recurs(each, place));
    return sample(merge(branch ?? branches[0], own), place);
  }
  const type = typeOf(schema);
  if (type === 'string') return stringOf(schema, place, suggested);
  if (suggested != null && place.index === 0) return suggested;
  if (type === 'object') return objectOf(schema, place);
  if (type === 'array') return arrayOf(schema, place);
  if (type === 'integer' || type === 'number') return numberOf(schema, type === 'integer', place.index);
  return type === 'boolean' ? false : null;
}

function typeOf(schema: Schema): string {
  const named = [schema.type ?? []].flat().map((type) => String(type).toLowerCase());
  if (named.length > 0) return named.find((type) => type !== 'null') ?? 'null';
  if (schema.properties || schema.required) return 'object';
  if (schema.items || schema.prefixItems) return 'array';
  return (schema.minimum ?? schema.maximum) === undefined ? 'string' : 'number';
}

function objectOf(schema: Schema, place: Place): Json {
  const properties = asSchema(schema.properties);
  const required = listOf(schema.required).map(String);
  const optional = Object.keys(properties).filter(
    (name) => !required.includes(name) && !recurs(properties[name], place),
  );
  const missingCount = (countOf(schema.minProperties) ?? 0) - required.length;
  const names = [
    ...required,
    ...(place.withOptional ? optional : optional.slice(0, Math.max(missingCount, 0))),
  ];
  return Object.fromEntries(
    names.map((name) => [name, sample(properties[name] ?? schema.additionalProperties, { ...place, name })]),
  );
}

function arrayOf(schema: Schema, place: Place): Json {
  const tuple = listOf(schema.prefixItems ?? schema.items);
  const wanted = tuple.length || (recurs(schema.items, place) ? 0 : 1);
  const length = clamp(wanted, countOf(schema.minItems), countOf(schema.maxItems));
  return Array.from({ length }, (_, index) =>
    index < tuple.length ? sample(tuple[index], place) : sample(schema.items, { ...place, index }),
  );
}

function stringOf(schema: Schema, place: Place, suggested: Json | undefined): string {
  const formatted = Object.entries(FORMATS).find(([format]) => format === schema.format)?.[1];
  const supplied = formatted === undefined ? place.stringFor?.(place.name) : undefined;
  if (supplied === undefined && typeof suggested === 'string' && place.index === 0) return suggested;
  if (formatted !== undefined) return formatted;
  const text = (supplied ?? 'example') + (place.index === 0 ? '' : ` ${place.index + 1}`);
  const length = clamp(text.length, countOf(schema.minLength), countOf(schema.maxLength));
  return text.padEnd(length, ` ${text}`).slice(0, length);
}

function numberOf(schema: Schema, isInteger: boolean, index: number): number {
  const step = countOf(schema.multipleOf) || 1;
  const [above, below] = [countOf(schema.exclusiveMinimum), countOf(schema.exclusiveMaximum)];
  const low = Math.max(countOf(schema.minimum) ?? -Infinity, above ?? -Infinity);
  const high = Math.min(countOf(schema.maximum) ?? Infinity, below ?? Infinity);
  // The older form marks a bound as exclusive with `true`.
  const isLowOut = low === above || schema.exclusiveMinimum === true;
  const isHighOut = high === below || schema.exclusiveMaximum === true;
  const first = isLowOut ? Math.floor(low / step) + 1 : Math.ceil(low / step);
  const last = isHighOut ? Math.ceil(high / step) - 1 : Math.floor(high / step);
  if (first > last && !isInteger) return (low + high) / 2;
  return Math.min(Math.max(first, 1) + index, last) * step;
}

/** Whether filling this in would enter a definition from inside itself. */
function recurs(given: Json | undefined, place: Place): boolean {
  const { $ref, anyOf, oneOf } = asSchema(given);
  if (typeof $ref === 'string') return place.refs.includes($ref);
  const branches = listOf(anyOf ?? oneOf);
  return branches.length > 0 && branches.every((branch) => recurs(branch, place));
}

function resolve(ref: string, root: Json | undefined): Json | undefined {
  const keys = ref.split('/').slice(1);
  return keys.reduce(
    (node, key) => (node as Schema | null | undefined)?.[key.replaceAll('~1', '/').replaceAll('~0', '~')],
    root,
  );
}

function merge(one: Json | Schema | undefined, other: Json | Schema | undefined): Json {
  const [a, b] = [asSchema(one), asSchema(other)];
  return {
    ...a,
    ...Object.fromEntries(Object.entries(b).filter(([, value]) => value !== undefined)),
    ...(!!a.properties &&
      !!b.properties && { properties: { ...asSchema(a.properties), ...asSchema(b.properties) } }),
    ...(!!a.required && !!b.required && { required: [...listOf(a.required), ...listOf(b.required)] }),
  } as Json;
}

function asSchema(value: Json | Schema | undefined): Schema {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Schema) : {};
}

function listOf(value: Json | undefined): readonly Json[] {
  return Array.isArray(value) ? value : [];
}

/** Gemini writes its counts as strings. */
function countOf(value: Json | undefined): number | undefined {
  const count = typeof value === 'string' ? Number.parseFloat(value) : value;
  return typeof count === 'number' && Number.isFinite(count) ? count : undefined;
}

function clamp(wanted: number, min = 0, max = MAX_LENGTH): number {
  return Math.max(Math.min(Math.max(wanted, min), max, MAX_LENGTH), 0);
}
