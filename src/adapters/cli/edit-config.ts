import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { parseJsonc } from '../config/read-jsonc.ts';
import { readText } from '../config/read-text.ts';
import { writeWhole } from '../system/write-file.ts';
import { configSchemaReference } from './json-schemas.ts';

const MAX_LINE_LENGTH = 90;

/** Sets keys in a config, or makes one. Its other keys and its comments stay. */
export async function editConfig(path: string, values: Readonly<Record<string, unknown>>): Promise<string> {
  let text = existsSync(path) ? parseJsonc(await readText(path), path).text : newConfig(path);
  const formattingOptions = { insertSpaces: !/^\t/m.test(text), tabSize: 2, eol: '\n' };
  // jsonc-parser would give every inner value a line, so it only places stand-ins.
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  for (const [key] of given) text = applyEdits(text, modify(text, [key], `\0${key}`, { formattingOptions }));
  const indent = formattingOptions.insertSpaces ? '  ' : '\t';
  for (const [key, value] of given)
    text = text.replace(JSON.stringify(`\0${key}`), () => written(value, indent));
  await writeWhole(path, text);
  return text;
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
