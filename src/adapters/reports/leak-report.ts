import { playedIn } from '../../core/leak/baseline-findings.ts';
import type { Finding } from '../../core/leak/judge.ts';
import type { LeakResults, Slope } from '../../core/leak/leak-results.ts';
import { RESIDENT_THRESHOLDS } from '../../core/leak/suspicions.ts';
import {
  type Block,
  charts,
  details,
  file,
  type Report,
  section,
  type Table,
  TONES,
  type Tone,
  table,
} from './document.ts';
import { amount, counted, figure, signed } from './figures.ts';
import { leakNotes } from './leak-notes.ts';
import { placeOf, suspectSection, titleOf } from './leak-suspects.ts';
import { describeMachine, describeSide, failureBlock, notesBlock } from './wording.ts';

const UNFOLDED_SUSPECTS = { min: 5, max: 10 };
const MAX_EVENTS = 3;

const FINDINGS: Record<Finding, { readonly text: string; readonly tone?: Tone }> = {
  flat: { text: 'flat' },
  'levelled-off': { text: 'levels off' },
  growing: { text: 'grows', tone: 'unsure' },
  undo: { text: 'no more than typing leaves' },
  history: { text: 'history: a new chat frees it' },
  released: { text: 'freed when timers ran out' },
  excused: { text: "ignored, or not the app's" },
  'as-baseline': { text: 'no more than in the baseline', tone: 'unsure' },
  unconfirmed: { text: 'grows; not confirmed', tone: 'unsure' },
  leak: { text: 'LEAK', tone: 'bad' },
};

export function leakReport(results: LeakResults): Report {
  const { verdict, timestamp, failures, snapshots, mode } = results;
  const suspects = results.suspects.map((suspect, index) => suspectSection(suspect, index + 1, mode.unit));
  const culprits = results.suspects.filter(({ explains }) => explains.length > 0).length;
  const smaller = suspects.splice(Math.min(Math.max(culprits, UNFOLDED_SUSPECTS.min), UNFOLDED_SUSPECTS.max));
  const suspectsTitle = verdict === 'leak' ? 'Suspects' : 'What grew between the snapshots';
  return {
    title: 'Chat leak check',
    verdict: leakHeadline(results),
    facts: leakFacts(results),
    timestamp,
    notices: [
      ...failures.map((failure) => failureBlock(failure.cause, failure)),
      notesBlock(leakNotes(results)),
    ],
    body: [
      slopesTable(results),
      section(suspectsTitle, ...suspects, details(counted(smaller.length, 'smaller one'), ...smaller)),
      section('Growth', growthCharts(results)),
      section('Heap snapshots', ...snapshots.map((path) => file('Saved', path))),
    ],
  };
}

function leakHeadline(results: LeakResults): Report['verdict'] {
  const { verdict, slopes, suspects, mode, iterations, interrupted, failures, resetReloads } = results;
  const steps = counted(iterations.length, mode.unit);
  const listed = (wanted: Finding): string =>
    slopes
      .filter(({ finding }) => finding === wanted)
      .map((slope) => growthOf(slope) + eventsOf(slope, suspects))
      .join(', ');
  const [first] = suspects;
  const culprit = first?.explains.length
    ? ` First suspect: ${[titleOf(first), placeOf(first)].filter(Boolean).join(', ')}.`
    : '';
  // Only older runs played cycles on a page that was reloaded.
  const isBlind = resetReloads && mode.unit === 'cycle';
  const known = listed('as-baseline');
  const clear = known ? `Nothing grew more than in the baseline in ${steps}` : `No leak in ${steps}`;
  const sentences: Record<LeakResults['verdict'], string> = {
    leak: `Each ${mode.unit} leaves more behind${results.comparedWith ? ' than in the baseline' : ''}: ${listed('leak')}.${culprit}`,
    pass: `${clear}${isBlind ? ', but the page was reloaded for each new chat, which hides its leaks' : ''}.${known && ` Both grow: ${known}.`}`,
    failed: interrupted
      ? `The check was stopped after ${steps}.`
      : `Could not finish: ${failures[0]?.cause ?? ''}`,
  };
  const tone = verdict === 'pass' && isBlind ? 'unsure' : TONES[verdict];
  const next = results.unwatched?.length ? `Not watched: ${results.unwatched.join('; ')}.` : undefined;
  return { word: verdict.toUpperCase(), sentence: sentences[verdict], tone, next };
}

function growthOf({ label, unit, rule, values, perStep, inBaseline }: Slope): string {
  // A store that is full no longer grows.
  const byLevel = rule === 'storage' && values.at(-1) === values.at(-2);
  const [own, other] = [{ values, perStep }, inBaseline].map(
    (side) => side && (byLevel ? amount(side.values.at(-1) ?? 0, unit) : signed(amount(side.perStep, unit))),
  );
  return `${label} ${byLevel ? 'full at ' : ''}${own}${other ? ` against ${other}` : ''}`;
}

function eventsOf({ id }: Slope, suspects: LeakResults['suspects']): string {
  if (id !== 'listeners' && id !== 'looseListeners') return '';
  const culprits = suspects.filter(({ explains, isInBaseline }) => explains.includes(id) && !isInBaseline);
  const events = [...new Set(culprits.flatMap(({ events = [] }) => events))].slice(0, MAX_EVENTS);
  return events.length > 0 ? ` (${events.map((event) => `"${event}"`).join(', ')})` : '';
}

function leakFacts(results: LeakResults): [string, string][] {
  const { mode, iterations, thresholdMB, machine, comparedWith: other } = results;
  const played = playedIn(results);
  const abridged = results.abridged.filter((id) => played.includes(id)).length;
  const work = played.length <= 3 ? played.join(', ') : counted(played.length, 'scenario');
  const steps = counted(iterations.length, mode.unit);
  const origin = other?.file
    ? `, from ${other.file}`
    : other?.wasNeeded
      ? ''
      : ', not run: there was no growth to compare';
  const baseline: Report['facts'] = other ? [['Baseline', describeSide(other) + origin]] : [];
  const outside = results.slopes.some(({ rule }) => rule === 'resident')
    ? `, and ${figure(RESIDENT_THRESHOLDS * thresholdMB)} MB for other memory`
    : '';
  return [
    ['Build', describeSide(results)],
    ...baseline,
    [
      'Work',
      `${steps} ${mode.unit === 'cycle' ? 'of' : 'in one conversation, from'} ${work}${abridged > 0 ? ` (${abridged} abridged)` : ''}`,
    ],
    [
      'Allowed',
      `${thresholdMB} MB ${mode.unit === 'cycle' ? 'in all' : 'a message'} for each heap${outside}`,
    ],
    ['Machine', describeMachine(machine)],
  ];
}

function slopesTable({ slopes, mode }: LeakResults): Table {
  const isCompared = slopes.some(({ inBaseline }) => inBaseline);
  const shown = slopes.filter(isInUse);
  return table(
    [
      '',
      'first>',
      'last>',
      `a ${mode.unit}>`,
      '95% interval>',
      ...(isCompared ? ['baseline>'] : []),
      'finding',
    ],
    shown.map(({ label, unit, values, perStep, interval, inBaseline, finding }) => ({
      tone: FINDINGS[finding].tone,
      cells: [
        unit === 'MB' ? `${label} (MB)` : label,
        figure(values[0] ?? 0),
        figure(values.at(-1) ?? 0),
        signed(figure(perStep)),
        interval ? interval.map(figure).join(' to ') : '',
        ...(isCompared ? [inBaseline ? signed(figure(inBaseline.perStep)) : 'none'] : []),
        FINDINGS[finding].text,
      ],
    })),
  );
}

/** Most apps use few kinds of storage, or none. */
function isInUse({ rule, values }: Slope): boolean {
  return rule !== 'storage' || values.some((value) => value > 0);
}

function growthCharts({ slopes, mode }: LeakResults): Block {
  const leaksFirst = slopes
    .filter(isInUse)
    .toSorted((a, b) => Number(b.finding === 'leak') - Number(a.finding === 'leak'));
  const all = leaksFirst.map(({ label, unit, values, perStep: slope, finding }) => {
    const caption = `${label}: ${FINDINGS[finding].text}`;
    const { tone } = FINDINGS[finding];
    return { kind: 'trend', caption, unit, stepName: mode.unit, values, slope, tone } as const;
  });
  return charts(all, 'Each dot is a count after a full garbage collection. Dashed: the fitted slope.');
}
