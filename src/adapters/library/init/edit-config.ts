import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import {
  applyEdits,
  createScanner,
  findNodeAtLocation,
  getNodeValue,
  type JSONPath,
  modify,
  type Node,
  parseTree,
} from 'jsonc-parser';
import { parseJsonc } from '../../config/read-jsonc.ts';
import { readText } from '../../config/read-text.ts';
import { writeWhole } from '../../system/write-file.ts';
import { configSchemaReference } from '../json-schemas.ts';

const MAX_LINE_LENGTH = 90;
const STAND_IN = '\0';

/** Sets keys in a config, or makes one. Its other keys and all its comments stay. */
export async function editConfig(path: string, values: Readonly<Record<string, unknown>>): Promise<string> {
  let text = existsSync(path) ? parseJsonc(await readText(path), path).text : newConfig(path);
  for (const [key, value] of Object.entries(values))
    if (value !== undefined) text = edited(text, [key], value);
  await writeWhole(path, text);
  return text;
}

/** Goes into an object or a list that is there, since a comment may stand beside any of its members. */
function edited(text: string, path: JSONPath, value: unknown): string {
  const root = parseTree(text);
  const node = root && findNodeAtLocation(root, path);
  if (value === undefined) return node ? without(text, node) : text;
  if (
    node?.children &&
    typeof value === 'object' &&
    value &&
    Array.isArray(value) === (node.type === 'array')
  ) {
    const keysOf = (each: object): JSONPath => (Array.isArray(each) ? [...each.keys()] : Object.keys(each));
    // From the last, so that the others keep their places in a list.
    const gone = keysOf(getNodeValue(node))
      .filter((key) => !(key in value))
      .reverse();
    return [...gone, ...keysOf(value)].reduce<string>(
      (now, key) => edited(now, [...path, key], Reflect.get(value, key)),
      text,
    );
  }
  const indent = /^\t/m.test(text) ? '\t' : '  ';
  const formattingOptions = node ? undefined : { insertSpaces: indent !== '\t', tabSize: 2, eol: '\n' };
  // jsonc-parser would give every inner value a line, so it only places a stand-in.
  const placed = applyEdits(text, modify(text, path, STAND_IN, { formattingOptions }));
  return placed.replace(JSON.stringify(STAND_IN), () => written(value, indent));
}

/** jsonc-parser's own removal takes the comments around a member along. */
function without(text: string, value: Node): string {
  const { offset, length } = value.parent?.type === 'property' ? value.parent : value;
  const strings = /"(?:[^"\\]|\\.)*"/.source;
  const found = text
    .slice(offset, offset + length)
    .match(new RegExp(`${strings}|//.*\\r?\\n|/\\*[^]*?\\*/`, 'g'));
  const comments = found?.filter((token) => token.startsWith('/')) ?? [];
  const [before, after] = [text.slice(0, offset) + comments.join(' '), text.slice(offset + length)];
  const scanner = createScanner(after, true);
  scanner.scan();
  const commaAt = after[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : undefined;
  const rest = commaAt === undefined ? after : after.slice(0, commaAt) + after.slice(commaAt + 1);
  return (/^[ \t]*\r?\n/.test(rest) ? before.replace(/\r?\n[ \t]*$/, '') : before) + rest;
}

/** On one line, or for a long object, a line for each key. */
function written(value: unknown, indent: string): string {
  const inLine = (each: unknown): string => JSON.stringify(each, null, 1).replace(/\n */g, ' ');
  if (inLine(value).length <= MAX_LINE_LENGTH || typeof value !== 'object' || Array.isArray(value))
    return inLine(value);
  const entries = Object.entries(value ?? {}).filter(([, each]) => each !== undefined);
  return `{\n${entries.map(([key, each]) => `${indent}${indent}${inLine(key)}: ${inLine(each)}`).join(',\n')}\n${indent}}`;
}

function newConfig(path: string): string {
  return `${JSON.stringify({ $schema: configSchemaReference(dirname(resolve(path))) }, null, 2)}\n`;
}
