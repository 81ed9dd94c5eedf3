import { scaleLinear } from 'd3-scale';
import type { TimelinePoint } from '../../../core/metrics/timeline.ts';
import { mean } from '../../../core/stats/descriptive.ts';
import type { Chart, Row } from '../document.ts';
import { amount, figure } from '../figures.ts';
import { html, type Markup } from './markup.ts';
import { plot, type ToPixels } from './plot.ts';

type ChartOf<Kind> = Extract<Chart, { kind: Kind }>;

export function drawChart(chart: Chart): Markup {
  if (chart.kind === 'dots') return dotChart(chart);
  return chart.kind === 'timeline' ? timelineChart(chart) : trendChart(chart);
}

/** A change and its interval, between a solid line at no change and a dashed one at the margin. */
export function changeChart(row: NonNullable<Row['change']>): Markup {
  const [low, high] = row.deltaInterval ?? [row.delta, row.delta];
  // In margins, and the same for every row, so that the lines run straight down the table.
  const x = scaleLinear([-2 * row.margin, 4 * row.margin], [6, 174]).clamp(true);
  const isBeyond = row.delta > 4 * row.margin || row.delta < -2 * row.margin;
  const at = x(row.delta);
  const point = isBeyond
    ? html`<path class="mark" d="M${at} 6v8l${Math.sign(row.delta) * 5} -4z"/>`
    : html`<circle class="mark" cx="${at}" cy="10" r="3"/>`;
  return html`<svg aria-hidden="true" width="180" height="20"><line class="rule" x1="${x(0)}" x2="${x(0)}" y1="-4" y2="24"/>
<line class="rule dashed" x1="${x(row.margin)}" x2="${x(row.margin)}" y1="-4" y2="24"/>
<line class="mark" x1="${x(low)}" x2="${x(high)}" y1="10" y2="10"/>${point}</svg>`;
}

/** Every sample of a metric as a dot: hollow for the baseline, filled for the test build. */
function dotChart({ caption, unit, baseline, test }: ChartOf<'dots'>): Markup {
  const all = [...baseline, ...test];
  const x = scaleLinear([Math.min(0, ...all), Math.max(1, ...all)], [56, 350]).nice(4);
  const strips = [
    { side: 'baseline', values: baseline },
    { side: 'test', values: test },
  ].filter(({ values }) => values.length > 0);
  const floor = strips.length * 22 + 4;
  const dots = strips.map(({ side, values }, strip) => {
    const middle = strip * 22 + 12;
    // Equal values would hide one another on a single line.
    const spread = values.map(
      (value, index) =>
        html`<circle class="${side}" cx="${x(value)}" cy="${middle + ((index % 5) - 2) * 2.5}" r="3.5"><title>${amount(value, unit)}</title></circle>`,
    );
    return html`<text x="0" y="${middle + 4}">${side}</text>${spread}`;
  });
  const ticks = x
    .ticks(4)
    .map(
      (at) =>
        html`<line class="grid" x1="${x(at)}" x2="${x(at)}" y1="0" y2="${floor}"/><text x="${x(at)}" y="${floor + 12}" text-anchor="middle">${figure(at)}</text>`,
    );
  return html`<figure><figcaption>${caption}</figcaption><svg role="img" aria-label="Samples of ${caption}" width="370" height="${floor + 18}" viewBox="0 0 370 ${floor + 18}">${ticks}${dots}</svg></figure>`;
}

function timelineChart({ caption, timeline, among }: ChartOf<'timeline'>): Markup {
  const endMs = Math.max(...among.map(({ durationMs }) => durationMs));
  const length = Math.max(...among.map(({ sent }) => sent.at(-1)?.[1] ?? 0));
  const time = { label: 'ms since submit', domain: [0, endMs] } as const;
  const text = { label: 'letters and digits', domain: [0, length] } as const;
  return plot(caption, time, text, (x, y) => {
    const [stallStartMs, stallEndMs] = timeline.longestStall;
    const tasks = timeline.longTasks.map(
      ([fromMs, toMs]) =>
        html`<rect class="block" x="${x(Math.max(0, fromMs))}" y="${y(0) + 1}" width="${Math.max(1, x(toMs) - x(Math.max(0, fromMs)) - 1)}" height="6"><title>Long task: ${toMs - fromMs} ms</title></rect>`,
    );
    return html`<rect class="band" x="${x(stallStartMs)}" y="${y(length)}" width="${x(stallEndMs) - x(stallStartMs)}" height="${y(0) - y(length)}"><title>Longest stall: ${stallEndMs - stallStartMs} ms</title></rect>
<path class="baseline dashed" d="${staircase(timeline.sent, timeline.durationMs, x, y)}"/>
<path class="trace" d="${staircase(timeline.shown, timeline.durationMs, x, y)}"/>${tasks}`;
  });
}

function staircase(points: readonly TimelinePoint[], endMs: number, x: ToPixels, y: ToPixels): Markup {
  return html`M${x(0)} ${y(0)}${points.map(([atMs, length]) => html`H${x(atMs)}V${y(length)}`)}H${x(endMs)}`;
}

/** Each value as a dot, and the fitted slope as a dashed line. */
function trendChart({ caption, unit, stepName, values, labels, slope, tone }: ChartOf<'trend'>): Markup {
  const steps = values.length - 1;
  const fitted = (step: number): number => mean(values) + slope * (step - steps / 2);
  const all = [...values, fitted(0), fitted(steps)];
  const low = Math.min(...all);
  // So that a wobble of a few kilobytes, or of one node, is not drawn as a mountain.
  const minRange = unit === 'count' ? 4 : 1;
  const xAxis = { label: `${stepName}s`, domain: [0, steps] } as const;
  const yAxis = { label: unit, domain: [low, Math.max(low + minRange, ...all)] } as const;
  return plot(caption, xAxis, yAxis, (x, y) => {
    const dots = values.map(
      (value, step) =>
        html`<circle class="${tone === 'bad' ? 'block' : 'test'}" cx="${x(step)}" cy="${y(value)}" r="3.5"><title>${labels && `${labels[step]}: `}${amount(value, unit)}</title></circle>`,
    );
    return html`<path class="baseline dashed" d="M${x(0)} ${y(fitted(0))}L${x(steps)} ${y(fitted(steps))}"/>${dots}`;
  });
}
