import type { Tone } from '../table.ts';
import { html, type Markup } from './markup.ts';

const STYLE = html`
:root { color-scheme: light dark; --page: #fff; --ink: #1c2128; --quiet: #59636e; --line: #d4d9df; --wash: #f4f6f8;
  --bad: #b3202c; --unsure: #8a5a00; --good: #17713a; --test: #1559c0; }
@media (prefers-color-scheme: dark) { :root { --page: #13171c; --ink: #e4e9ef; --quiet: #9ca6b2; --line: #39424d;
  --wash: #1c222a; --bad: #ff8a8f; --unsure: #e5b34c; --good: #5fcf87; --test: #7db4ff; } }
body { max-width: 1180px; margin: 0 auto; padding: 24px 20px 60px; background: var(--page); color: var(--ink);
  font: 14px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
header { padding: 14px 20px; border-left: 8px solid currentColor; background: var(--wash); }
h1 { margin: 0; font-size: 26px; } header p { margin: 4px 0 0; color: var(--ink); font-size: 16px; }
h2 { margin: 36px 0 8px; padding-top: 14px; border-top: 1px solid var(--line); font-size: 19px; }
h2 small { margin-left: 10px; font-size: 14px; font-weight: 500; } h3 { margin: 22px 0 6px; font-size: 15px; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 2px 14px; } dt { color: var(--quiet); } dd { margin: 0; }
a { color: var(--test); } summary { margin-top: 12px; cursor: pointer; color: var(--quiet); }
pre { padding: 10px; background: var(--wash); overflow-x: auto; font-size: 12px; }
.scroll { overflow-x: auto; margin-bottom: 10px; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 14px 3px 0; border-bottom: 1px solid var(--line); text-align: left; white-space: nowrap; }
th { color: var(--quiet); font-weight: 500; } .number { text-align: right; }
.bad { color: var(--bad); } tr.bad { font-weight: 700; } .unsure { color: var(--unsure); } .quiet { color: var(--quiet); }
header.good, small.good { color: var(--good); }
.charts { display: flex; flex-wrap: wrap; gap: 8px 24px; } figure { margin: 0; max-width: 100%; }
figcaption, .key { color: var(--quiet); font-size: 13px; } .key { margin: 2px 0 8px; }
svg { display: block; overflow: visible; } figure svg { max-width: 100%; height: auto; }
svg text { fill: var(--quiet); font-size: 11px; font-weight: 400; }
.grid { stroke: var(--line); } .rule { stroke: var(--quiet); } .dashed { stroke-dasharray: 4 3; }
.mark { stroke: currentColor; stroke-width: 2; fill: currentColor; }
.baseline { fill: none; stroke: var(--quiet); stroke-width: 1.5; } .test { fill: var(--test); fill-opacity: 0.65; }
.trace { fill: none; stroke: var(--test); stroke-width: 2; } .block { fill: var(--bad); }
.band { fill: var(--unsure); fill-opacity: 0.16; }
`;

/** The verdict has a sign as well as a colour. */
const SIGNS: Record<Tone, string> = { bad: '✕ ', unsure: '? ', good: '✓ ', quiet: '' };

export interface Verdict {
  readonly word: string;
  readonly sentence: string;
  readonly tone: Tone | undefined;
}

/** One file with no script and no request, which opens with its verdict. */
export function reportPage(
  title: string,
  verdict: Verdict,
  facts: readonly (readonly [string, string])[],
  body: Markup,
): string {
  const { word, sentence, tone } = verdict;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${word}: ${title}</title><style>${STYLE}</style></head><body>
<header class="${tone}"><h1>${tone && SIGNS[tone]}${word}</h1><p>${sentence}</p></header>
<main><dl>${facts.map(([label, text]) => html`<dt>${label}</dt><dd>${text}</dd>`)}</dl>
${body}</main></body></html>
`.source;
}
