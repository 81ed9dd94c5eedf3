import {
  findNodeAtLocation,
  type JSONVisitor,
  parse,
  parseTree,
  printParseErrorCode,
  visit,
} from 'jsonc-parser';
import type { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import { MAX_NESTING, MAX_VALUES, TOO_DEEP, TOO_MANY } from '../../core/json-limits.ts';
import { checkValue, type KeyPath } from './check-value.ts';
import { adviceAt, straightened } from './json-mistakes.ts';
import { readText } from './read-text.ts';

const SYNTAX = { allowTrailingComma: true };
/** A longer file was not typed, and a search for curly quotes would only delay it. */
const MAX_TYPED_LENGTH = 2 ** 20;

/** Reads JSON that may have comments and trailing commas. Every error names the file, the line and the key. */
export async function readJsonc<S extends z.ZodType>(path: string, schema: S): Promise<z.output<S>> {
  const { text, value } = parseJsonc(await readText(path), path);
  return checkValue(value, schema, (keys) => `${path}:${lineOf(text, keys)}`);
}

/** Gives the value, and the text as a JSONC parser takes it. `path` is for error messages. */
export function parseJsonc(given: string, path: string): { text: string; value: unknown } {
  const text = given.length > MAX_TYPED_LENGTH ? given : straightened(given);
  checkSyntax(text, path);
  return { text, value: parse(text, [], SYNTAX) };
}

/** The library's own `parse` forgives errors, drops repeated keys and overflows the stack on deep input. */
function checkSyntax(text: string, path: string): void {
  const fail = (offset: number, problem: string, hint: string): never => {
    throw new ChatrigError('input', `${path}:${lineAt(text, offset)}: ${problem}.`, { hint });
  };
  if (text.trim() === '') fail(0, 'the file is empty', 'It should hold JSON.');
  const openKeys: Set<string>[] = [];
  let key = '';
  let count = 0;
  const countValue = (offset: number): void => {
    if (++count > MAX_VALUES) fail(offset, TOO_MANY, 'Check that this is the right file, or split it.');
  };
  const begin = (offset: number): void => {
    countValue(offset);
    if (openKeys.push(new Set()) > MAX_NESTING) fail(offset, TOO_DEEP, 'Flatten it.');
  };
  const visitor: JSONVisitor = {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectEnd: () => openKeys.pop(),
    onArrayEnd: () => openKeys.pop(),
    onLiteralValue: (_value, offset) => countValue(offset),
    onObjectProperty: (name, offset) => {
      if (name === '__proto__') fail(offset, '"__proto__" cannot be a key', 'Rename it.');
      if (openKeys.at(-1)?.has(name)) fail(offset, `the key "${name}" is given twice`, 'Remove one of them.');
      openKeys.at(-1)?.add(name);
      key = name;
    },
    onError: (code, offset, _length, _line, column) => {
      const problem = printParseErrorCode(code)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase();
      const after = key === '' ? '' : `, after the key "${key}"`;
      fail(offset, `not valid JSON: ${problem} at column ${column + 1}${after}`, adviceAt(text, offset));
    },
  };
  visit(text, visitor, SYNTAX);
}

/** The line of a key or, where it is missing, of the nearest thing around it. */
function lineOf(text: string, keys: KeyPath): number {
  let node = parseTree(text, [], SYNTAX);
  for (const key of keys) {
    const inner = node && findNodeAtLocation(node, [key]);
    if (!inner) break;
    node = inner;
  }
  return lineAt(text, (node?.parent?.type === 'property' ? node.parent : node)?.offset);
}

function lineAt(text: string, offset = 0): number {
  return text.slice(0, offset).replace(/[^\n]+/g, '').length + 1;
}
