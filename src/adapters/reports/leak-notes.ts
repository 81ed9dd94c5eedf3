import type { LeakResults, Slope } from '../../core/leak/leak-results.ts';
import { amount } from './figures.ts';
import { costOf, titleOf } from './leak-suspects.ts';

export const NO_NEW_CHAT =
  'The surface has no "newChat", and a reload would free a leak, so the check stays in one conversation. With one, it finds smaller leaks.';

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
        : `With ${results.resetReloads ? 'a "newChat"' : 'no --messages'}, the check judges what a new chat leaves behind.`;
    const naming =
      suspects.length === 0 && !results.heapSnapshots ? ' --heap-snapshots names what grows.' : '';
    return [`${note} ${outlook}${naming}`];
  };
  return [
    ...results.warnings,
    ...(results.resetReloads && mode.unit === 'message' ? [NO_NEW_CHAT] : []),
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
