import { readFile } from 'node:fs/promises';
import type { Frame } from 'playwright';
import { packagePath } from '../../system/package-path.ts';
import { UI_READER_KEY, type UiReader } from '../in-page/protocol.ts';

/** Calls the reader in a frame, and first puts it there if need be. */
export async function askReader<Name extends keyof UiReader>(
  frame: Frame,
  name: Name,
  ...args: Parameters<UiReader[Name]>
): Promise<ReturnType<UiReader[Name]>> {
  const list = args.map((arg) => JSON.stringify(arg) ?? 'undefined').join();
  const call = `globalThis.${UI_READER_KEY} && [globalThis.${UI_READER_KEY}.${name}(${list})]`;
  type Answer = [ReturnType<UiReader[Name]>];
  const [answer] =
    (await frame.evaluate<Answer | undefined>(call)) ??
    (await frame.evaluate<Answer>(
      `${await readFile(packagePath('dist/browser/ui-reader.js'), 'utf8')}\n${call}`,
    ));
  return answer;
}
