import { shellWord } from '../../core/shell-word.ts';

/** For this system's shell. */
export function quoted(argument: string): string {
  return shellWord(argument, process.platform === 'win32');
}
