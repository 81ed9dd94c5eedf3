import type { CaseOutcome } from '../../core/check/events.ts';
import { type Blocks, details, file } from './document.ts';
import { logBlock } from './wording.ts';

/** The content of a picture in the run's folder, in base 64. */
export type PictureAt = (path: string) => string | undefined;

type Finding = Pick<
  CaseOutcome,
  'steps' | 'expected' | 'shown' | 'request' | 'screenshot' | 'timeline' | 'trace' | 'log'
>;

/** The timeline has these, and a list of what was done goes without. */
const BY_THE_MODEL = 'The model ended its reply.';

/** A few lines in a terminal, and in a file the whole play. */
export function findingBlocks(
  finding: Finding,
  pictureAt: PictureAt | undefined,
  { showsLog = false, hasOwnSteps = false } = {},
): Blocks {
  const { request, screenshot: path, timeline = [], trace, log } = finding;
  const moments = timeline.map((each) => ({ ...each, picture: each.picture && pictureAt?.(each.picture) }));
  return [
    ...factsOf(finding).map(
      ([label, text]) =>
        ({
          kind: 'verbatim',
          label: hasOwnSteps && label === 'Done' ? 'Steps' : label,
          text,
          notIn: label === 'Done' && !hasOwnSteps && moments.length > 0 ? 'html' : undefined,
        }) as const,
    ),
    request !== undefined && { kind: 'verbatim', label: 'Request', text: request, notIn: 'terminal' },
    { kind: 'play', moments },
    path !== undefined && { kind: 'file', label: 'Screenshot', path, png: pictureAt?.(path) },
    trace !== undefined && { ...file('Playwright trace', trace), notIn: 'terminal' },
    showsLog ? logBlock(log) : details('Log', logBlock(log)),
  ];
}

export function factsOf({ steps, expected, shown, request }: Finding): [label: string, text: string][] {
  const done = folded(steps.filter((step) => step !== BY_THE_MODEL)).join('\n');
  return Object.entries({
    Done: done,
    Expected: expected,
    [request === undefined ? 'Shown' : 'Sent']: shown,
  }).filter((fact): fact is [string, string] => Boolean(fact[1]));
}

/** Numbered, with a step that was done again and again given once. */
function folded(steps: readonly string[]): string[] {
  const starts = steps.flatMap((step, index) => (step === steps[index - 1] ? [] : index));
  return starts.map((start, index) => {
    const count = (starts[index + 1] ?? steps.length) - start;
    return `${index + 1}. ${steps[start]}${count > 1 ? ` (${count} times)` : ''}`;
  });
}
