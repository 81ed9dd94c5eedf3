import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { parseJsonc } from '../config/read-jsonc.ts';
import { readText } from '../config/read-text.ts';
import { writeWhole } from '../system/write-file.ts';
import { configSchemaReference } from './json-schemas.ts';

/** Sets keys in a config, a line each, or makes one. Its other keys and its comments stay. */
export async function editConfig(path: string, values: Readonly<Record<string, unknown>>): Promise<string> {
  let text = existsSync(path) ? parseJsonc(await readText(path), path).text : newConfig(path);
  const formattingOptions = { insertSpaces: !/^\t/m.test(text), tabSize: 2, eol: '\n' };
  // jsonc-parser would give each inner key a line, so it only places stand-ins.
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  for (const [key] of given) text = applyEdits(text, modify(text, [key], `\0${key}`, { formattingOptions }));
  for (const [key, value] of given) {
    text = text.replace(JSON.stringify(`\0${key}`), () =>
      JSON.stringify(value, null, 1).replace(/\n */g, ' '),
    );
  }
  await writeWhole(path, text);
  return text;
}

function newConfig(path: string): string {
  return `${JSON.stringify({ $schema: configSchemaReference(dirname(resolve(path))) }, null, 2)}\n`;
}
