import { type JSONPath, printParseErrorCode, visit } from 'jsonc-parser';
import type { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import { MAX_NESTING, MAX_VALUES, TOO_DEEP, TOO_MANY } from '../../core/json-limits.ts';
import { checkValue, type KeyPath } from './check-value.ts';
import { adviceAt, straightened } from './json-mistakes.ts';
import { readText } from './read-text.ts';

export { MAX_NESTING };

/** A longer file was not typed, and a second look at it would only delay the error. */
const MAX_TYPED_LENGTH = 2 ** 20;

/** Reads JSON that may have comments and trailing commas. Every error names the file, the line and the key. */
export async function readJsonc<S extends z.ZodType>(path: string, schema: S): Promise<z.output<S>> {
  const { text, value } = parseJsonc(await readText(path), path);
  return checkValue(value, schema, (keys) => `${path}:${lineOf(text, keys)}`);
}

/** Gives the value, and the text as a JSONC parser takes it. `path` is for error messages. */
export function parseJsonc(given: string, path: string): { text: string; value: unknown } {
  try {
    return { text: given, value: parseStrictly(given, path) };
  } catch (error) {
    const text = given.length > MAX_TYPED_LENGTH ? given : straightened(given);
    if (text === given) throw error;
    return { text, value: parseStrictly(text, path) };
  }
}

/** The library's own `parse` forgives errors, drops repeated keys and overflows the stack on deep input. */
function parseStrictly(text: string, path: string): unknown {
  const fail = (line: number, problem: string, hint: string): never => {
    throw new ChatrigError('input', `${path}:${line + 1}: ${problem}.`, { hint });
  };
  if (text.trim() === '') fail(0, 'the file is empty', 'It should hold JSON.');
  const root: unknown[] = [];
  const open: object[] = [root];
  let key = '';
  let count = 0;
  const add = (value: unknown, line: number): void => {
    if (++count > MAX_VALUES) fail(line, TOO_MANY, 'Check that this is the right file, or split it.');
    const parent = open.at(-1) as Record<string, unknown> | unknown[];
    if (Array.isArray(parent)) parent.push(value);
    else parent[key] = value;
  };
  const begin = (container: object, line: number): void => {
    if (open.length > MAX_NESTING) fail(line, TOO_DEEP, 'Flatten it.');
    add(container, line);
    open.push(container);
  };
  visit(
    text,
    {
      onObjectBegin: (_offset, _length, line) => begin({}, line),
      onArrayBegin: (_offset, _length, line) => begin([], line),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onLiteralValue: (value, _offset, _length, line) => add(value, line),
      onObjectProperty: (name, _offset, _length, line) => {
        if (name === '__proto__') fail(line, '"__proto__" cannot be a key', 'Rename it.');
        if (Object.hasOwn(open.at(-1) ?? {}, name))
          fail(line, `the key "${name}" is given twice`, 'Remove one of them.');
        key = name;
      },
      onError: (code, offset, _length, line, column) => {
        const problem = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase();
        const after = key === '' ? '' : `, after the key "${key}"`;
        fail(line, `not valid JSON: ${problem} at column ${column + 1}${after}`, adviceAt(text, offset));
      },
    },
    { allowTrailingComma: true },
  );
  return root[0];
}

/** The line of a key or, where it is missing, of the nearest thing around it. Builds no tree: files can be large. */
function lineOf(text: string, keys: KeyPath): number {
  let best = { depth: -1, line: 0 };
  const consider = (path: JSONPath, line: number): void => {
    const isOnTheWay = path.length > best.depth && path.every((key, index) => key === keys[index]);
    if (isOnTheWay) best = { depth: path.length, line };
  };
  const onValue = (
    _offset: number,
    _length: number,
    line: number,
    _column: number,
    path: () => JSONPath,
  ): void => consider(path(), line);
  visit(
    text,
    {
      onObjectBegin: onValue,
      onArrayBegin: onValue,
      onLiteralValue: (_value, ...place) => onValue(...place),
      onObjectProperty: (name, _offset, _length, line, _column, path) => consider([...path(), name], line),
    },
    { allowTrailingComma: true },
  );
  return best.line + 1;
}
