import { join } from 'node:path';
import type { LeakResults, Suspect } from '../../core/leak/leak-results.ts';
import { failureBlock } from './failure-block.ts';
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
import { oneLine } from './plain-text.ts';
import { factLines, heading, paint, paragraphs, terminalTable } from './terminal-style.ts';

const MAX_SUSPECTS = 5;
const MAX_STEPS = 6;

/** The verdict comes last, where a terminal leaves the eye. */
export function leakTerminal(results: LeakResults, options: { folder: string; verbose?: boolean }): string {
  const { word, sentence, tone } = leakHeadline(results);
  const suspects = options.verbose ? results.suspects : results.suspects.slice(0, MAX_SUSPECTS);
  const unshown = results.suspects.length - suspects.length;
  const suspectBlock = (suspect: Suspect, index: number): string[] => {
    const { retainerPath, classes, explains } = suspect;
    const steps = options.verbose ? retainerPath : retainerPath.slice(-MAX_STEPS);
    const details = [
      costOf(suspect, results.mode.unit),
      ...(classes.length > 0 ? [`made of ${classesOf(suspect)}`] : []),
      ...steps.map(
        (step, at) =>
          `${at > 0 ? '      ->' : steps.length < retainerPath.length ? 'path ...' : 'path    '} ${step}`,
      ),
    ];
    return [
      paint(`  ${index + 1}. ${oneLine(titleOf(suspect))}`, explains.length > 0 ? 'bad' : undefined),
      ...details.map((line) => `     ${/^ */.exec(line)?.[0]}${oneLine(line)}`),
    ];
  };
  const blocks = [
    factLines(leakFacts(results)),
    results.slopes.length > 0 ? [terminalTable(slopesTable(results))] : [],
    suspects.length > 0 ? [heading(suspectsHeading(results)), ...suspects.flatMap(suspectBlock)] : [],
    unshown > 0 ? [paint(`  ${unshown} smaller ones are in the report.`, 'quiet')] : [],
    ...results.failures.map((failure) => failureBlock({ ...failure, title: failure.cause }, options)),
    leakNotes(results).map((note) => paint(`Note: ${oneLine(note)}`, 'unsure')),
    results.snapshots.map((file) => `Saved ${oneLine(join(options.folder, file))}`),
    [`${paint(heading(word), tone)}  ${oneLine(sentence)}`],
  ];
  return paragraphs(blocks);
}
