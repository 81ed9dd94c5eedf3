// The kinds of run whose progress is a line for each thing that ends.
import { type BisectEvent, bisectResultsOf } from '../../../core/bisect/bisect-results.ts';
import { outcomeOf, outcomeOfDeaths } from '../../../core/check/check-results.ts';
import type { CheckEvent, CheckPlan } from '../../../core/check/events.ts';
import type { E2eEvent } from '../../../core/e2e/outcome.ts';
import type { ExploreEvent } from '../../../core/explore/events.ts';
import { described, findingOf } from '../../reports/bisect-report.ts';
import { CHECK_STATUSES } from '../../reports/check-report.ts';
import { problemLines, stepLine } from '../../reports/e2e-wording.ts';
import { counted } from '../../reports/figures.ts';
import { oneLine, plainText } from '../../reports/plain-text.ts';
import { heading, paint } from '../../reports/terminal.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import { quoted } from '../../system/quoted.ts';
import { print, tell } from '../output.ts';

const SILENCE_MS = 30_000;

export function checkLines(): (event: CheckEvent) => void {
  let plan: CheckPlan;
  let [nextAt, timer]: [number, NodeJS.Timeout?] = [0];
  return (event) => {
    if (event.type === 'check-started') plan = event.plan;
    if (event.type === 'checked') nextAt = plan.checks.findIndex(({ id }) => id === event.id) + 1;
    clearInterval(timer);
    const doing = plan.checks[nextAt]?.id ?? 'the baseline';
    if (event.type !== 'check-ended')
      timer = setInterval(() => tell(`Still at ${doing}.`), SILENCE_MS).unref();
    if (event.type === 'warning') tell(event.message);
    if (event.type !== 'checked' && event.type !== 'died') return;
    const { id, status, message } =
      event.type === 'died' ? outcomeOfDeaths([event], plan) : outcomeOf(event, plan);
    const { word, tone } = CHECK_STATUSES[status];
    print(paint(`${word.padEnd(6)}  ${id.padEnd(widthOf(plan.checks))}  ${oneLine(message)}`, tone));
  };
}

export function exploreLines(): (event: ExploreEvent) => void {
  let [budgetMs, toldAtMs, doing]: [number, number, string] = [0, 0, 'the launch'];
  const timer = setInterval(() => tell(`Still at ${doing}.`), SILENCE_MS).unref();
  const say = (line: string): void => {
    timer.refresh();
    tell(oneLine(line));
  };
  return (event) => {
    doing = event.type === 'shrinking' ? 'shrinking' : 'the search';
    if (event.type === 'explore-started') budgetMs = event.plan.budgetMs ?? 0;
    if (event.type === 'explore-started' && budgetMs > 0)
      say(`Searching for ${budgetMs / 1000} s, with the seed ${event.plan.seed}.`);
    if (event.type === 'warning') say(event.message);
    if (event.type === 'shrinking') say(`Shrinking: ${event.message}`);
    if (event.type === 'found')
      say(
        `Found in ${counted(event.finding.steps.length, 'step')}${event.finding.status === 'known' ? ', as in the baseline' : ''}: ${event.finding.message}`,
      );
    if (event.type === 'explore-ended') clearInterval(timer);
    if (event.type !== 'searched' || event.searchedMs - toldAtMs < budgetMs / 8 || budgetMs === 0) return;
    toldAtMs = event.searchedMs;
    say(
      `${Math.round(toldAtMs / 1000)} s: ${event.actionCount} actions in ${event.sequenceCount} sequences.`,
    );
  };
}

export function widthOf(entries: readonly { readonly id: string }[]): number {
  return Math.max(...entries.map(({ id }) => id.length));
}

export function bisectLines(folder: string): (event: BisectEvent) => void {
  const events: BisectEvent[] = [];
  return (event) => {
    events.push(event);
    if (event.type === 'bisect-started')
      tell(`If it is stopped, go on with: chatrig bisect --resume ${quoted(shownPath(folder))}`);
    if (event.type !== 'compared') return;
    const finding = [event.step.status, findingOf(event.step, bisectResultsOf(events).focus)];
    tell(`${described(event.step.commit)} is ${finding.filter(Boolean).join(': ')}`);
  };
}

const STEP_TONES = { passed: undefined, failed: 'bad', error: 'bad', skipped: 'quiet' } as const;

export function e2eLines(event: E2eEvent): void {
  if (event.type === 'scenario-started') print(`${heading(event.name)}  ${oneLine(event.title)}`);
  if (event.type === 'step-ended')
    print(`  ${paint(stepLine(event.step, event.index), STEP_TONES[event.step.status])}`);
  if (event.type === 'warning') print(`  ${paint(`Warning: ${oneLine(event.message)}`, 'unsure')}`);
  if (event.type === 'plan-saved') print(`  Wrote ${shownPath(event.path)}`);
  if (event.type !== 'scenario-ended') return;
  const { problem, steps } = event.outcome;
  const [first, ...rest] = problem ? problemLines(problem, shownPath).map(plainText) : [];
  if (problem) print([paint(`FAILED: ${first}`, 'bad'), ...rest].map((line) => `  ${line}\n`).join(''));
  else print(steps.length === 0 ? '  The plan is up to date.\n' : '');
}
