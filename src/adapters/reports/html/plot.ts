import { scaleLinear } from 'd3-scale';
import { figure } from '../figures.ts';
import { html, type Markup } from './markup.ts';

export type ToPixels = (value: number) => number;

export interface Axis {
  readonly label: string;
  readonly domain: readonly [number, number];
}

const WIDTH = 560;
const HEIGHT = 230;
const LEFT = 52;
const BOTTOM = 38;
const TOP = 22;

/** A captioned chart with two linear axes. `draw` gets the scales from data to pixels. */
export function plot(
  caption: string,
  xAxis: Axis,
  yAxis: Axis,
  draw: (x: ToPixels, y: ToPixels) => Markup,
): Markup {
  const widened = ([low, high]: Axis['domain']): number[] => [low, high > low ? high : low + 1];
  const x = scaleLinear(widened(xAxis.domain), [LEFT, WIDTH - 12]).nice(6);
  const y = scaleLinear(widened(yAxis.domain), [HEIGHT - BOTTOM, TOP]).nice(4);
  const xTicks = x
    .ticks(6)
    .map((at) => html`<text x="${x(at)}" y="${HEIGHT - 20}" text-anchor="middle">${figure(at)}</text>`);
  const yTicks = y
    .ticks(4)
    .map(
      (at) =>
        html`<line class="grid" x1="${LEFT}" x2="${WIDTH - 12}" y1="${y(at)}" y2="${y(at)}"/><text x="${LEFT - 6}" y="${y(at) + 4}" text-anchor="end">${figure(at)}</text>`,
    );
  return html`<figure><figcaption>${caption}</figcaption><svg role="img" aria-label="${caption}" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}">
${yTicks}${xTicks}<text x="${WIDTH - 12}" y="${HEIGHT - 4}" text-anchor="end">${xAxis.label}</text><text x="0" y="12">${yAxis.label}</text>
${draw(x, y)}</svg></figure>`;
}
