import { writeFile } from 'atomically';
import { ChatrigError, messageOf } from '../../core/errors.ts';

/** Replaces a file in one step, so that a crash or a full disk leaves the old one whole. */
export async function writeWhole(path: string, text: string): Promise<void> {
  try {
    await writeFile(path, text, { timeout: 1000 });
  } catch (cause) {
    throw new ChatrigError('output', `Cannot write ${path}: ${messageOf(cause)}`, {
      hint: 'Check that the disk has room and that the folder may be written to.',
      cause,
    });
  }
}

export function writeJson(path: string, value: unknown): Promise<void> {
  return writeWhole(path, `${JSON.stringify(value, null, 2)}\n`);
}
