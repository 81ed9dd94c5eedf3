import type { LeakMode } from '../../core/leak/events.ts';
import type { Finding } from '../../core/leak/judge.ts';
import type { LeakResults, Slope, Suspect } from '../../core/leak/leak-results.ts';
import { HEAP_LABELS } from '../../core/leak/measures.ts';
import {
  type Block,
  charts,
  details,
  file,
  type Report,
  section,
  type Table,
  type Tone,
  table,
  text,
} from './document.ts';
import { amount, counted, figure, signed } from './figures.ts';
import { describeMachine, describeSide, failureBlock, notesBlock } from './wording.ts';

const MAX_UNFOLDED_SUSPECTS = 5;
const PATH_TAIL = 6;

const VERDICT_TONES: Record<LeakResults['verdict'], Tone> = {
  pass: 'good',
  leak: 'bad',
  failed: 'bad',
};

const FINDINGS: Record<Finding, { readonly text: string; readonly tone?: Tone }> = {
  flat: { text: 'flat' },
  'levelled-off': { text: 'levels off' },
  growing: { text: 'grows', tone: 'unsure' },
  undo: { text: 'no more than typing leaves' },
  history: { text: 'history: a new chat frees it' },
  released: { text: 'freed when timers ran out' },
  excused: { text: "ignored, or not the app's" },
  unconfirmed: { text: 'grows; not confirmed', tone: 'unsure' },
  leak: { text: 'LEAK', tone: 'bad' },
};

export function leakReport(results: LeakResults): Report {
  const { verdict, timestamp, failures, snapshots, mode } = results;
  const suspects = results.suspects.map((suspect, index) => suspectSection(suspect, index + 1, mode.unit));
  const smaller = suspects.splice(MAX_UNFOLDED_SUSPECTS);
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
  const leaks = slopes
    .filter(({ finding }) => finding === 'leak')
    .map(({ label, perStep, unit }) => `${label} ${signed(amount(perStep, unit))}`);
  const [first] = suspects;
  const culprit = first?.explains.length ? ` First suspect: ${titleOf(first)}.` : '';
  const isBlind = resetReloads && mode.unit === 'cycle';
  const sentences: Record<LeakResults['verdict'], string> = {
    leak: `Each ${mode.unit} leaves more behind: ${leaks.join(', ')}.${culprit}`,
    pass: isBlind
      ? `No leak in ${steps}, but the page was reloaded for each new chat, which hides its leaks.`
      : `No leak in ${steps}.`,
    failed: interrupted
      ? `The check was stopped after ${steps}.`
      : `Could not finish: ${failures[0]?.cause ?? ''}`,
  };
  const tone = verdict === 'pass' && isBlind ? 'unsure' : VERDICT_TONES[verdict];
  return { word: verdict.toUpperCase(), sentence: sentences[verdict], tone };
}

function leakFacts(results: LeakResults): [string, string][] {
  const { mode, iterations, scenarios, skipped, thresholdMB, machine } = results;
  const played = scenarios.filter((id) => !skipped.some(({ scenario }) => scenario === id));
  const abridged = results.abridged.filter((id) => played.includes(id)).length;
  const work = played.length <= 3 ? played.join(', ') : counted(played.length, 'scenario');
  const steps = counted(iterations.length, mode.unit);
  return [
    ['Build', describeSide(results)],
    [
      'Work',
      `${steps} ${mode.unit === 'cycle' ? 'of' : 'in one conversation, from'} ${work}${abridged > 0 ? ` (${abridged} abridged)` : ''}`,
    ],
    ['Allowed', `${thresholdMB} MB ${mode.unit === 'cycle' ? 'in all' : 'a message'} for each heap`],
    ['Machine', describeMachine(machine)],
  ];
}

export function reloadWarning(unit: LeakMode['unit']): string {
  return unit === 'cycle'
    ? 'The surface has no "newChat" selector, so each new chat reloads the page, which frees whatever the page has leaked. Set surface.newChat, or use --messages.'
    : 'The surface has no "newChat" selector, so listeners and nodes that belong to the history cannot be told from leaked ones. Set surface.newChat.';
}

/** What a reader should know besides the verdict. */
function leakNotes(results: LeakResults): string[] {
  const { mode, slopes, thresholdMB, suspects, ignored, skipped } = results;
  const heapNote = ({ label, unit, finding, recentPerStep, total, leftByNewChat }: Slope): string[] => {
    if (unit !== 'MB') return [];
    if (finding === 'leak' && leftByNewChat !== undefined && leftByNewChat < total / 2) {
      return [
        `A new chat frees most of what the ${label} gained. If that much history is meant, raise --threshold.`,
      ];
    }
    if (finding !== 'growing') return [];
    const outlook =
      mode.unit === 'cycle'
        ? `At that rate, --iterations ${Math.max(results.iterations.length, Math.floor(thresholdMB / recentPerStep)) + 1} would exceed it.`
        : 'Without --messages, the check judges what a new chat leaves behind.';
    const naming =
      suspects.length === 0 && !results.heapSnapshots ? ' --heap-snapshots names what grows.' : '';
    return [
      `The ${label} is under the threshold, but still grows by ${amount(recentPerStep, 'MB')} a ${mode.unit}. ${outlook}${naming}`,
    ];
  };
  return [
    ...(results.resetReloads ? [reloadWarning(mode.unit)] : []),
    ...slopes.flatMap(heapNote),
    ...ignored.map((suspect) => `Ignored by the config: ${titleOf(suspect)}; ${costOf(suspect, mode.unit)}.`),
    ...[...new Set(skipped.map(({ reason }) => reason))].map((reason) => {
      const ids = skipped.filter((each) => each.reason === reason).map(({ scenario }) => scenario);
      return `Skipped ${ids.join(', ')}: ${reason}.`;
    }),
  ];
}

function slopesTable({ slopes, mode }: LeakResults): Table {
  return table(
    ['', 'first>', 'last>', `a ${mode.unit}>`, '95% interval>', 'finding'],
    slopes.map(({ label, unit, values, perStep, interval, finding }) => ({
      tone: FINDINGS[finding].tone,
      cells: [
        unit === 'MB' ? `${label} (MB)` : label,
        figure(values[0] ?? 0),
        figure(values.at(-1) ?? 0),
        signed(figure(perStep)),
        interval ? interval.map(figure).join(' to ') : '',
        FINDINGS[finding].text,
      ],
    })),
  );
}

function growthCharts({ slopes, mode }: LeakResults): Block {
  const leaksFirst = slopes.toSorted((a, b) => Number(b.finding === 'leak') - Number(a.finding === 'leak'));
  const all = leaksFirst.map(({ label, unit, values, perStep: slope, finding }) => {
    const caption = `${label}: ${FINDINGS[finding].text}`;
    const { tone } = FINDINGS[finding];
    return { kind: 'trend', caption, unit, stepName: mode.unit, values, slope, tone } as const;
  });
  return charts(all, 'Each dot is a count after a full garbage collection. Dashed: the fitted slope.');
}

function suspectSection(suspect: Suspect, rank: number, unit: LeakMode['unit']): Block {
  const classes = suspect.classes.map(
    ({ name, countPerStep, bytesPerStep }) => `${figure(countPerStep)} ${name} (${sizeOf(bytesPerStep)})`,
  );
  return {
    kind: 'section',
    title: `${rank}. ${titleOf(suspect)}`,
    tone: suspect.explains.length > 0 ? 'bad' : undefined,
    blocks: [
      text([costOf(suspect, unit), ...(classes.length > 0 ? [`made of ${classes.join(', ')}`] : [])]),
      { kind: 'excerpt', title: 'Retainer path', lines: suspect.retainerPath, tail: PATH_TAIL },
    ],
  };
}

function titleOf({ name, listener, source }: Suspect): string {
  return `${name}${listener ? `, handler ${listener.handler}` : ''}${source ? ` at ${source}` : ''}`;
}

function costOf(suspect: Suspect, unit: LeakMode['unit']): string {
  const { heap, countPerStep, retainedBytesPerStep, detachedNodesPerStep } = suspect;
  const parts = [
    countPerStep > 0 && `${figure(countPerStep)} more`,
    retainedBytesPerStep > 0 && `${sizeOf(retainedBytesPerStep)} retained`,
    detachedNodesPerStep > 0 && `${figure(detachedNodesPerStep)} detached nodes`,
  ];
  return `each ${unit}: ${parts.filter(Boolean).join(', ')}, in the ${HEAP_LABELS[heap]}`;
}

function sizeOf(bytes: number): string {
  if (bytes < 1024) return `${Math.round(bytes)} B`;
  return bytes < 1024 ** 2 ? `${figure(bytes / 1024)} KB` : `${figure(bytes / 1024 ** 2)} MB`;
}
