import type { SettingsForm } from '../../hosts/init/find-input.ts';

export const STARTER_SETUP = 'chatrig.setup.mjs';

/** What to enter, as code, by the words of a field's label. The first that fits counts. */
const VALUES: readonly [RegExp, string][] = [
  [/\b(?:url|uri|endpoint|https?)\b/i, "llmUrl + '/v1'"],
  [/\bhost\b/i, 'llmUrl'],
  [/\b(?:key|token|secret)\b/i, "'mock'"],
  [/\bmodel\b/i, "'gpt-4o'"],
];

/** The source of a `setup` module that fills the form in. A field that it cannot tell is left as a comment. */
export function starterSetup({ fields, save }: SettingsForm): string {
  // In a comment too, the page's text must not end the line.
  const quoted = (text: string): string => JSON.stringify(text).replace(/[\u2028\u2029]/g, ' ');
  const find = (selector: string): string => `await frame.locator(${quoted(`${selector}:visible`)})`;
  const lines = fields.map(({ selector, label, type }) => {
    const [, value] = (type !== 'select' && VALUES.find(([words]) => words.test(label))) || [];
    const call = `${find(selector)}.${type === 'select' ? 'selectOption' : 'fill'}(${value ?? "''"});`;
    return `${value ? '' : '// '}${call} // ${quoted(label)}`;
  });
  const last = save ? `${find(save)}.click();` : '// Press whatever saves them.';
  return [
    "// Points the app at chatrig's mock. Anthropic's and Ollama's URLs take no /v1.",
    'export default async (page, { frame, llmUrl }) => {',
    ...[...lines, last].map((line) => `  ${line}`),
    '};\n',
  ].join('\n');
}
