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
  /** The step that it comes from. A later run's part replaces all of this step's. */
  readonly step?: string;
  readonly runId?: number;
}

interface GateRun {
  /** They tell this step from the pull request's others. */
  readonly names: readonly string[];
  /** They tell the step's uses within one run apart. */
  readonly variant: readonly string[];
  readonly runId: number;
  readonly label: string;
  /** The content of `ci-summary.md`, if the run came so far. */
  readonly summary: string | undefined;
  /** The Action's own, as plain text. */
  readonly warnings: readonly string[];
  readonly commit: string;
  readonly runUrl: string;
}

/** The summary's heading, first paragraph, failures and notes, whose text is escaped already. */
export function partOf({
  names,
  variant,
  runId,
  label,
  summary,
  warnings,
  commit,
  runUrl,
}: GateRun): CommentPart {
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
    key: hashOf([...names, ...variant]),
    step: hashOf(names),
    runId,
    text: `**${heading.replace(/^#+ /, '')}**\n${brief(sentence).trim().replace(/:$/, '.')}\n${list && `\n${list}\n`}${source}`,
  };
}

function hashOf(names: readonly string[]): string {
  return createHash('sha256').update(JSON.stringify(names)).digest('hex').slice(0, 12);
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
  own: CommentPart,
  pause = (): Promise<void> => sleep(randomInt(...PAUSE_MS)),
): Promise<void> {
  for (let tries = 0; tries < MAX_TRIES; tries += 1) {
    const [first, ...doubles] = (await comments.own()).filter(({ body }) => body.startsWith(OPENING));
    const found = [first, ...doubles].flatMap((comment) => partsIn(comment?.body ?? ''));
    const body = bodyOf(newestOf([...found, own]));
    if (body === bodyOf(found) && doubles.length === 0) return;
    await (first ? comments.update(first, body) : comments.create(body));
    // Another job may have removed it by now.
    for (const double of doubles) await comments.remove(double).catch(() => {});
    await pause();
  }
}

/** One part for each key, in the place of the first, and none that a later run has outdated. */
function newestOf(parts: readonly CommentPart[]): CommentPart[] {
  const isOutdated = ({ step, runId = 0 }: CommentPart): boolean =>
    parts.some((other) => other.step === step && (other.runId ?? 0) > runId);
  const byKey = new Map<string, CommentPart>();
  for (const part of parts) if (!isOutdated(part) || !byKey.has(part.key)) byKey.set(part.key, part);
  return [...byKey.values()].filter((part) => !isOutdated(part));
}

function bodyOf(parts: readonly CommentPart[]): string {
  const blocks = parts.map(
    ({ key, step, runId, text }) => `<!-- part ${step ? `${key} ${step} ${runId}` : key} -->\n\n${text}`,
  );
  return [OPENING, ...blocks].join('\n\n');
}

function partsIn(body: string): CommentPart[] {
  const blocks = body.replaceAll('\r\n', '\n').split('<!-- part ').slice(1);
  return blocks.map((block) => {
    const [key = '', step, runId] = block.replace(/ -->.*/s, '').split(' ');
    return { key, step, runId: Number(runId) || 0, text: block.replace(/^.* -->/, '').trim() };
  });
}
