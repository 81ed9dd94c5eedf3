import type { Moment } from '../../../core/conversation/timeline.ts';
import { type Block, type Blocks, blocksFor, type Report, type Table, type Tone } from '../document.ts';
import { changeChart, drawChart } from './charts.ts';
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
.verbatim { grid-template-columns: 70px 1fr; align-items: baseline; margin: 6px 0; }
.verbatim pre { margin: 0; white-space: pre-wrap; } img { max-width: min(100%, 900px); border: 1px solid var(--line); }
.scroll { overflow-x: auto; margin-bottom: 10px; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 14px 3px 0; border-bottom: 1px solid var(--line); text-align: left; white-space: nowrap; }
td.text:last-child { white-space: normal; overflow-wrap: normal; } td { vertical-align: top; }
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
.play { width: 100%; table-layout: fixed; margin: 10px 0; } .play td, .play th { white-space: normal; padding: 6px 10px 6px 6px; }
.play p { margin: 0 0 4px; } .play .fault { outline: 2px solid var(--bad); outline-offset: -2px; } .play img { cursor: zoom-in; }
.play pre { display: flex; flex-direction: column-reverse; max-height: 200px; margin: 0; padding: 6px; white-space: pre-wrap; overflow-y: auto; }
.play img:focus { position: fixed; inset: 0; z-index: 1; margin: auto; max-width: 96vw; max-height: 96vh; pointer-events: none; }
.band { fill: var(--unsure); fill-opacity: 0.16; }
`;

const MAX_OPEN_LINES = 12;

/** The verdict has a sign as well as a colour. */
const SIGNS: Record<Tone, string> = { bad: '✕ ', unsure: '? ', good: '✓ ', quiet: '' };

/** `report.html`: one file with no script and no request, which opens with its verdict. */
export function renderHtml({ title, verdict, facts, timestamp, notices, body }: Report): string {
  const { word, sentence, tone, next, command } = verdict;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${word}: ${title}</title><style>${STYLE}</style></head><body>
<header class="${tone}"><h1>${tone && SIGNS[tone]}${word}</h1><p>${sentence} ${next} ${command && html`<code>${command}</code>`}</p></header>
<main><dl>${[...facts, ['Started', timestamp]].map(([label, text]) => html`<dt>${label}</dt><dd>${text}</dd>`)}</dl>
${markupOf(notices, 1)}${markupOf(body, 0)}</main></body></html>
`.source;
}

function markupOf(blocks: Blocks, depth: number): Markup[] {
  return blocksFor('html', blocks).map((block) => html`${blockMarkup(block, depth)}\n`);
}

function blockMarkup(block: Block, depth: number): Markup {
  switch (block.kind) {
    case 'section': {
      const { title, status, tone } = block;
      const text = status
        ? html`${title} <small class="${tone}">${status}</small>`
        : html`<span class="${tone}">${title}</span>`;
      const heading = depth === 0 ? html`<h2 id="${title}">${text}</h2>` : html`<h3>${text}</h3>`;
      return html`<section>${heading}${markupOf(block.blocks, depth + 1)}</section>`;
    }
    case 'details':
      return html`<details><summary>${block.title}</summary>${markupOf(block.blocks, depth + 1)}</details>`;
    case 'excerpt':
      return html`<details ${block.lines.length <= MAX_OPEN_LINES && 'open'}><summary>${block.title}</summary><pre>${block.lines.join('\n')}</pre></details>`;
    case 'table':
      return tableMarkup(block);
    case 'text':
      if (block.lines.length === 1) return html`<p class="${block.tone}">${block.lines}</p>`;
      return html`<ul class="${block.tone}">${block.lines.map((line) => html`<li>${line}</li>`)}</ul>`;
    case 'verbatim':
      return html`<dl class="verbatim"><dt>${block.label}</dt><dd><pre>${block.text}</pre></dd></dl>`;
    case 'file':
      // The leading "./" keeps any name from being read as a scheme.
      return html`<p>${block.label}: <a href="./${block.path.split('/').map(inUrl).join('/')}">${block.path}</a></p>${block.png && html`<img alt="${block.label}" src="data:image/png;base64,${block.png}">`}`;
    case 'play':
      return playMarkup(block.moments);
    case 'charts':
      return html`${block.key && html`<p class="key">${block.key}</p>`}<div class="charts">${block.charts.map(drawChart)}</div>`;
  }
}

function playMarkup(moments: readonly Moment[]): Markup {
  const rows = moments.map(
    ({ steps, sent, shown, picture, fault }) => html`<tr class="${fault && 'fault'}">
<td>${steps.map((step) => html`<p>${step}</p>`)}${fault && html`<p class="bad">✕ ${fault}</p>`}</td>
<td>${sent && html`<pre>${sent}</pre>`}</td><td><pre>${shown || '(an empty chat)'}</pre></td>
<td>${picture && html`<img tabindex="0" alt="The screen then" src="data:image/jpeg;base64,${picture}">`}</td></tr>`,
  );
  const head = ['What was done', 'What the model sent', 'What the chat showed', 'Screen (click to enlarge)'];
  return html`<table class="play"><thead><tr>${head.map((title) => html`<th scope="col">${title}</th>`)}</tr></thead><tbody>${rows}</tbody></table>`;
}

function tableMarkup({ columns, rows }: Table): Markup {
  const kind = (index: number): string => (columns[index]?.numeric ? 'number' : 'text');
  const head = columns.map(({ title }, index) => html`<th scope="col" class="${kind(index)}">${title}</th>`);
  const body = rows.map(({ cells, tone, linksTo, change }) => {
    const linked = (cell: string, index: number): Markup | string =>
      index === 0 && linksTo ? html`<a href="#${inUrl(linksTo)}">${cell}</a>` : cell;
    return html`<tr class="${tone}">${cells.map((cell, index) => html`<td class="${kind(index)}">${linked(cell, index)}</td>`)}${change && html`<td>${changeChart(change)}</td>`}</tr>`;
  });
  const drawsChanges = rows.some(({ change }) => change);
  return html`<div class="scroll"><table><thead><tr>${head}${drawsChanges && html`<th scope="col">change and interval</th>`}</tr></thead><tbody>${body}</tbody></table></div>
${drawsChanges && html`<p class="key">Solid line: no change. Dashed line: the margin. Further right is worse.</p>`}`;
}

/** `encodeURIComponent` throws on half a surrogate pair. */
function inUrl(text: string): string {
  return encodeURIComponent(text.replace(/\p{Cs}/gu, ''));
}
