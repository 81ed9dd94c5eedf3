import type { Reply, Step } from './sequence.ts';

/** Plays the steps. Gives those that it took until it failed in the same way, if it did. */
export type Attempt = (steps: readonly Step[]) => Promise<readonly Step[] | undefined>;

/**
 * The fewest steps, and then the plainest replies, that still fail. A play costs seconds, so this drops runs of steps
 * from the largest down, and takes what it has when `goesOn` says no.
 */
export async function shrink(
  failing: readonly Step[],
  attempt: Attempt,
  goesOn: (stepCount: number) => boolean,
): Promise<readonly Step[]> {
  let best = failing;
  const tried = new Set<string>();
  const improves = async (steps: readonly Step[]): Promise<boolean> => {
    const key = JSON.stringify(steps);
    if (steps.length === 0 || tried.has(key) || !goesOn(best.length)) return false;
    tried.add(key);
    const taken = await attempt(steps);
    best = taken ?? best;
    return taken !== undefined;
  };
  const dropRuns = async (length: number, stride = length): Promise<void> => {
    // From the start, as what came long before a failure matters least. The last step shows it.
    for (let at = 0; at + length < best.length; ) {
      if (!(await improves(asFirst(best.toSpliced(at, length))))) at += stride;
    }
  };
  // Short plays are cheap, and most failures need only their last steps.
  for (let length = 3; length < best.length / 2; length *= 2) await improves(asFirst(best.slice(-length)));
  for (let length = Math.floor(best.length / 2); length > 1; length = Math.floor(length / 2))
    await dropRuns(length);
  for (;;) {
    const before = best;
    await dropRuns(1);
    // Some steps undo each other, and can only go together.
    await dropRuns(2, 1);
    for (let at = 0; at < best.length; at += 1)
      for (let isSimpler = true; isSimpler; ) {
        const step = best[at];
        isSimpler = false;
        for (const reply of step && 'reply' in step ? plainerThan(step.reply, at) : [])
          if (!isSimpler) isSimpler = await improves(best.with(at, { ...step, reply } as Step));
      }
    if (before.length === best.length) break;
  }
  return best;
}

/** A sequence opens with a message, for which any step that asks may stand in. */
function asFirst(steps: readonly Step[]): readonly Step[] {
  const at = steps.findIndex((step) => 'reply' in step);
  const first = steps[at];
  return first && 'reply' in first
    ? [{ do: 'send', reply: first.reply, upTo: first.upTo }, ...steps.slice(at + 1)]
    : [];
}

function plainerThan({ chunks, thinking, thinkingAs, calls, fault, quirks }: Reply, at: number): Reply[] {
  const reply = { chunks, thinking, thinkingAs, calls, fault, quirks };
  const markdown = chunks.join('');
  const isPlain = chunks.length === 3 && !/[^\w\s.]|_/.test(markdown);
  const letter = String.fromCharCode(97 + (at % 26));
  const parts = (separator: string): string[] => {
    const all = markdown.split(separator);
    return all.length > 1 ? all.map((_part, index) => all.toSpliced(index, 1).join(separator)) : [];
  };
  const shorter = isPlain
    ? []
    : [
        [
          `Reply ${letter} opens here.\n\n`,
          `Reply ${letter} goes on.\n\n`,
          `And so ends ${letter}${letter}.`,
        ],
        ...(chunks.length > 1 ? [[markdown]] : parts('\n\n').map((each) => [each])),
      ];
  return [
    ...(quirks ? [{ ...reply, quirks: undefined }] : []),
    ...(thinking ? [{ ...reply, thinking: undefined, thinkingAs: undefined }] : []),
    ...(calls
      ? [
          { ...reply, calls: undefined },
          ...(calls.length > 1 ? calls.map((call) => ({ ...reply, calls: [call] })) : []),
        ]
      : []),
    ...(fault ? [{ ...reply, fault: undefined }] : []),
    ...shorter.map((each) => ({ ...reply, chunks: each })),
  ];
}
