import type { LeakMode } from '../../core/leak/events.ts';
import type { LeakResults, Slope } from '../../core/leak/leak-results.ts';
import { amount } from './figures.ts';
import { costOf, titleOf } from './leak-suspects.ts';

export function reloadWarning(unit: LeakMode['unit']): string {
  return unit === 'cycle'
    ? 'The surface has no "newChat" selector, so each new chat reloads the page, which frees whatever the page has leaked. Set surface.newChat, or use --messages.'
    : 'The surface has no "newChat" selector, so listeners and nodes that belong to the history cannot be told from leaked ones. Set surface.newChat.';
}

/** What a reader should know besides the verdict. */
export function leakNotes(results: LeakResults): string[] {
  const { mode, slopes, thresholdMB, suspects, ignored, skipped } = results;
  const heapNote = ({
    label,
    unit,
    rule = 'heap',
    finding,
    recentPerStep,
    total,
    leftByNewChat,
  }: Slope): string[] => {
    if (unit !== 'MB' || rule === 'storage') return [];
    if (finding === 'leak' && leftByNewChat !== undefined && leftByNewChat < total / 2) {
      return [
        `A new chat frees most of what the ${label} gained. If that much history is meant, raise --threshold.`,
      ];
    }
    if (finding !== 'growing') return [];
    const note = `The ${label} is under the threshold, but still grows by ${amount(recentPerStep, 'MB')} a ${mode.unit}.`;
    if (rule !== 'heap') return [note];
    const outlook =
      mode.unit === 'cycle'
        ? `At that rate, --iterations ${Math.max(results.iterations.length, Math.floor(thresholdMB / recentPerStep)) + 1} would exceed it.`
        : 'Without --messages, the check judges what a new chat leaves behind.';
    const naming =
      suspects.length === 0 && !results.heapSnapshots ? ' --heap-snapshots names what grows.' : '';
    return [`${note} ${outlook}${naming}`];
  };
  return [
    ...(results.resetReloads ? [reloadWarning(mode.unit)] : []),
    ...(results.only === undefined
      ? []
      : [`Memory rose so steeply that a cycle was cut down to ${results.only}.`]),
    ...slopes.flatMap(heapNote),
    ...ignored.map((suspect) => `Ignored by the config: ${titleOf(suspect)}; ${costOf(suspect, mode.unit)}.`),
    ...[...new Set(skipped.map(({ reason }) => reason))].map((reason) => {
      const ids = skipped.filter((each) => each.reason === reason).map(({ scenario }) => scenario);
      return `Skipped ${ids.join(', ')}: ${reason}.`;
    }),
  ];
}
