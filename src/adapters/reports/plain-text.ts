import { stripVTControlCharacters } from 'node:util';
import { mask } from '../system/secrets.ts';

/** Text from a page, a profile or a file, with no secret, and nothing that a terminal would obey. */
export function plainText(text: string): string {
  return mask(stripVTControlCharacters(text)).replace(/(?![\n\t])[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, '');
}

/** A CI runner takes `::` at the start of a line, and `##[` anywhere, for a command. */
export function inert(text: string): string {
  return text.replace(/^([^\S\n]|\x85)*:(?=:)/gm, '$& ').replace(/##(?=(?:vso|teamcity)?\[)/g, '## ');
}

export function oneLine(text: string): string {
  return plainText(text).replace(/\s+/g, ' ').trim();
}
