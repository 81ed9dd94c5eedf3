import type { LeakResults, Slope, Suspect } from '../../../core/leak/leak-results.ts';
import { mean } from '../../../core/stats/descriptive.ts';
import { amount } from '../figures.ts';
import {
  classesOf,
  costOf,
  FINDINGS,
  leakFacts,
  leakHeadline,
  leakNotes,
  slopesTable,
  suspectsHeading,
  titleOf,
} from '../leak-wording.ts';
import { failureHtml, fileLink } from './evidence.ts';
import { html, htmlTable, type Markup } from './markup.ts';
import { reportPage } from './page.ts';
import { plot } from './plot.ts';

/** So that a wobble of a few kilobytes, or of one node, is not drawn as a mountain. */
const MIN_RANGE = { MB: 1, count: 4 };
const UNFOLDED_SUSPECTS = 3;

/** `report.html` for a leak check. */
export function leakHtml(results: LeakResults): string {
  const { slopes, suspects, snapshots, failures, mode } = results;
  const notes = leakNotes(results);
  const leaksFirst = slopes.toSorted((a, b) => Number(b.finding === 'leak') - Number(a.finding === 'leak'));
  const suspect = (
    each: Suspect,
    index: number,
  ): Markup => html`<h3 class="${each.explains.length > 0 && 'bad'}">${index + 1}. ${titleOf(each)}</h3>
<p class="key">${costOf(each, mode.unit)}${each.classes.length > 0 && html`<br>made of ${classesOf(each)}`}</p>
${each.retainerPath.length > 0 && html`<details ${index < UNFOLDED_SUSPECTS && 'open'}><summary>Retainer path</summary><pre>${each.retainerPath.join('\n→ ')}</pre></details>`}`;
  const body = html`${notes.length > 0 && html`<ul>${notes.map((note) => html`<li>${note}</li>`)}</ul>`}
${failures.map((failure) => failureHtml({ ...failure, title: failure.cause }))}
${suspects.length > 0 && html`<h2>${suspectsHeading(results)}</h2>${suspects.map(suspect)}`}
${
  slopes.length > 0 &&
  html`<h2>Growth</h2>${htmlTable(slopesTable(results))}<p class="key">Each dot is a count after a full garbage collection. Dashed: the fitted slope.</p>
<div class="charts">${leaksFirst.map((slope) => growthChart(slope, mode.unit))}</div>`
}
${snapshots.length > 0 && html`<h2>Heap snapshots</h2><ul>${snapshots.map((file) => html`<li>${fileLink(file)}</li>`)}</ul>`}`;
  return reportPage(
    'chatrig leak',
    leakHeadline(results),
    [...leakFacts(results), ['Started', results.timestamp]],
    body,
  );
}

function growthChart({ label, unit, values, perStep, finding }: Slope, stepName: string): Markup {
  const steps = values.length - 1;
  const fitted = (step: number): number => mean(values) + perStep * (step - steps / 2);
  const all = [...values, fitted(0), fitted(steps)];
  const low = Math.min(...all);
  return plot(
    `${label}: ${FINDINGS[finding].text}`,
    { label: `${stepName}s`, domain: [0, steps] },
    { label: unit, domain: [low, Math.max(low + MIN_RANGE[unit], ...all)] },
    (
      x,
      y,
    ) => html`<path class="baseline dashed" d="M${x(0)} ${y(fitted(0))}L${x(steps)} ${y(fitted(steps))}"/>
${values.map((value, step) => html`<circle class="${finding === 'leak' ? 'block' : 'test'}" cx="${x(step)}" cy="${y(value)}" r="3.5"><title>${amount(value, unit)}</title></circle>`)}`,
  );
}
