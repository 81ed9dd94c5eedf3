import { stripVTControlCharacters } from 'node:util';

/** Text from a page, a profile or a file, with nothing left in it that a terminal would obey. */
export function plainText(text: string): string {
  return stripVTControlCharacters(text).replace(/(?![\n\t])[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, '');
}

export function oneLine(text: string): string {
  return plainText(text).replace(/\s+/g, ' ').trim();
}
