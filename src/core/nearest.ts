import { closest, distance } from 'fastest-levenshtein';

/** `Did you mean "x"?` when a known name is a plausible typo away from `name`, else the known names. */
export function suggestNearest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none to choose from.';
  const lowered = known.map((candidate) => candidate.toLowerCase());
  const best = closest(name.toLowerCase(), lowered);
  const isTypo = distance(name.toLowerCase(), best) <= Math.max(2, name.length / 2);
  return isTypo ? `Did you mean "${known[lowered.indexOf(best)]}"?` : `Choose from: ${known.join(', ')}.`;
}
