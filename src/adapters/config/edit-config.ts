import { existsSync } from 'node:fs';
import { applyEdits, modify } from 'jsonc-parser';
import { writeWhole } from '../run-files/write-file.ts';
import { readText } from './read-text.ts';

/** Sets keys in a config, or makes one. Its other keys and its comments stay. */
export async function editConfig(path: string, values: Readonly<Record<string, unknown>>): Promise<string> {
  let text = existsSync(path) ? await readText(path) : '{}\n';
  const formattingOptions = { insertSpaces: !/^\t/m.test(text), tabSize: 2, eol: '\n' };
  for (const [key, value] of Object.entries(values)) {
    if (value !== undefined) text = applyEdits(text, modify(text, [key], value, { formattingOptions }));
  }
  await writeWhole(path, text);
  return text;
}
