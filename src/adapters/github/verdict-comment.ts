import { createHash, randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { shortHash } from '../../core/bisect/commit-graph.ts';
import { escaped } from '../reports/markdown.ts';
import type { IssueComments } from './issue-comments.ts';

const OPENING = '<!-- chatrig -->';
const MAX_SENTENCE_LENGTH = 800;
const MAX_NOTES = 8;
const MAX_TRIES = 4;
/** Long enough for the write of a job that read the comment before ours to arrive. */
const PAUSE_MS = [1_500, 2_500] as const;

/** What one use of the Action has to say. */
export interface CommentPart {
  readonly key: string;
  readonly text: string;
}

interface GateRun {
  /** They tell this use of the Action from the pull request's others. */
  readonly names: readonly string[];
  readonly label: string;
  /** The content of `ci-summary.md`, if the run came so far. */
  readonly summary: string | undefined;
  /** The Action's own, as plain text. */
  readonly warnings: readonly string[];
  readonly commit: string;
  readonly runUrl: string;
}

/** The summary's heading, first paragraph, failures and notes, whose text is escaped already. */
export function partOf({ names, label, summary, warnings, commit, runUrl }: GateRun): CommentPart {
  const [heading = '', sentence = ''] = summary?.split('\n\n') ?? [
    'chatrig: FAILED',
    'It could not run. The log says why.',
  ];
  // What is in a fence is not escaped.
  const prose = summary?.replace(/^(`{3,})text\n.*?\n\1$/gms, '');
  const notes = [
    ...warnings.map(escaped),
    ...(prose?.match(/(?<=^(?:- )?Note: |^#### (?=Failed: )).*/gm) ?? []),
  ];
  const more = notes.length > MAX_NOTES ? [`And ${notes.length - MAX_NOTES} more, in the details.`] : [];
  const list = [...notes.slice(0, MAX_NOTES), ...more].map((note) => `- ${brief(note)}\n`).join('');
  const source = `<sub>${escaped(label)} at ${shortHash({ hash: commit })} · [details](${runUrl})</sub>`;
  return {
    key: createHash('sha256').update(JSON.stringify(names)).digest('hex').slice(0, 12),
    text: `**${heading.replace(/^#+ /, '')}**\n${brief(sentence).trim().replace(/:$/, '.')}\n${list && `\n${list}\n`}${source}`,
  };
}

function brief(text: string): string {
  return text.length > MAX_SENTENCE_LENGTH ? `${text.slice(0, MAX_SENTENCE_LENGTH)}…` : text;
}

/**
 * Leaves the pull request with one comment, which has this part and those of the other uses. Jobs may
 * write at the same moment and GitHub has no lock, so each reads back, and joins comments that were made twice.
 */
export async function keepComment(
  comments: IssueComments,
  { key, text }: CommentPart,
  pause = (): Promise<void> => sleep(randomInt(...PAUSE_MS)),
): Promise<void> {
  for (let tries = 0; tries < MAX_TRIES; tries += 1) {
    const [first, ...doubles] = (await comments.own()).filter(({ body }) => body.startsWith(OPENING));
    const parts = new Map([first, ...doubles].flatMap((comment) => partsIn(comment?.body ?? '')));
    if (parts.get(key) === text && doubles.length === 0) return;
    const blocks = [...parts.set(key, text)].map((part) => `<!-- part ${part.join(' -->\n\n')}`);
    const body = [OPENING, ...blocks].join('\n\n');
    await (first ? comments.update(first, body) : comments.create(body));
    // Another job may have removed it by now.
    for (const double of doubles) await comments.remove(double).catch(() => {});
    await pause();
  }
}

function partsIn(body: string): [key: string, text: string][] {
  const blocks = body.replaceAll('\r\n', '\n').split('<!-- part ').slice(1);
  return blocks.map((block) => [block.replace(/ -->.*/s, ''), block.replace(/^.* -->/, '').trim()]);
}
