import { createHash } from 'node:crypto';

const MAX_TOKENS = 150;
const MAX_CHARACTERS = 3_000;
const TOKEN = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\.?[A-Za-z_$#][\w$]*|\d[\w.]*|\S/g;
const KEYWORDS = new Set(
  'async await break case catch class do else for function if in instanceof new null of return switch this throw try typeof while yield'.split(
    ' ',
  ),
);

/**
 * A hash of the function that starts at `offset`, blind to the names of variables, so that it is
 * the same under any minifier's naming. Properties, keywords and literals stay as they are.
 */
export function functionShape(code: string, offset: number): string {
  const tokens: string[] = [];
  let depth = 0;
  for (const [token] of code.slice(offset, offset + MAX_CHARACTERS).matchAll(TOKEN)) {
    if ('([{'.includes(token)) depth += 1;
    if (')]}'.includes(token)) depth -= 1;
    // An arrow function with no braces ends where the expression around it goes on.
    if (depth < 0 || (depth === 0 && ',;'.includes(token))) break;
    tokens.push(/^[A-Za-z_$#]/.test(token) && !KEYWORDS.has(token) ? '_' : token);
    if ((depth === 0 && token === '}') || tokens.length >= MAX_TOKENS) break;
  }
  return createHash('sha1').update(tokens.join(' ')).digest('hex').slice(0, 12);
}
