import type { LeakResults } from '../../core/leak/leak-results.ts';
import {
  classesOf,
  costOf,
  leakFacts,
  leakHeadline,
  leakNotes,
  slopesTable,
  suspectsHeading,
  titleOf,
} from './leak-wording.ts';
import { folded, markdownList, markdownTable, markdownText } from './markdown-style.ts';

const MAX_SUSPECTS = 10;

/** `ci-summary.md` for a leak check. */
export function leakMarkdown(results: LeakResults): string {
  const { word, sentence } = leakHeadline(results);
  const suspects = results.suspects
    .slice(0, MAX_SUSPECTS)
    .flatMap((suspect, index) => [
      `**${index + 1}\\. ${markdownText(titleOf(suspect))}**`,
      markdownList([
        costOf(suspect, results.mode.unit),
        ...(suspect.classes.length > 0 ? [`made of ${classesOf(suspect)}`] : []),
      ]),
      suspect.retainerPath.length > 0 && folded('Retainer path', markdownList(suspect.retainerPath)),
    ]);
  const blocks = [
    `## Chat leak check: ${word}`,
    markdownText(sentence),
    results.slopes.length > 0 && markdownTable(slopesTable(results)),
    markdownList([
      ...leakFacts(results).map(([label, text]) => `${label}: ${text}`),
      ...leakNotes(results),
      ...results.failures.map(({ cause, hint = '' }) => `Failed: ${cause} ${hint}`),
    ]),
    suspects.length > 0 && `### ${suspectsHeading(results)}`,
    ...suspects,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
