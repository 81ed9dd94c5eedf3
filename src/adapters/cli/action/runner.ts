import { appendFileSync, readFileSync } from 'node:fs';
import { z } from 'zod';
import { mask } from '../../system/secrets.ts';

const sha = z.string().regex(/^[\da-f]{40,64}$/);
const end = z.object({ sha });
const eventSchema = z.object({
  pull_request: z.object({ number: z.int(), base: end, head: end }).optional(),
  merge_group: z.object({ base_sha: sha }).optional(),
});

type RunEvent = z.output<typeof eventSchema>;
type PullRequest = NonNullable<RunEvent['pull_request']>;

/** A pull request, or with no `head` a merge queue's group, which is checked out on top of its base. */
export type Change = Pick<PullRequest, 'base'> & Partial<PullRequest>;

/** action.yml hands each input over as a variable, so that no shell reads it. */
export function linesOf(input: string): string[] {
  const lines = (process.env[`GATE_${input.toUpperCase().replaceAll('-', '_')}`] ?? '').split('\n');
  return lines.map((line) => line.trim()).filter(Boolean);
}

/** Absent where the workflow runs for another event. */
export function pullRequest(): PullRequest | undefined {
  return runEvent().pull_request;
}

export function proposedChange(): Change | undefined {
  const { pull_request, merge_group } = runEvent();
  return pull_request ?? (merge_group && { base: { sha: merge_group.base_sha } });
}

function runEvent(): RunEvent {
  const path = process.env.GITHUB_EVENT_PATH;
  return path ? eventSchema.parse(JSON.parse(readFileSync(path, 'utf8'))) : {};
}

/** `actions/upload-artifact` fails on GitHub Enterprise Server. */
export function takesUploads(): boolean {
  const { hostname } = new URL(process.env.GITHUB_SERVER_URL || 'https://github.com');
  return hostname === 'github.com' || hostname.endsWith('.ghe.com');
}

export function setOutputs(outputs: Readonly<Record<string, string>>): void {
  const lines = Object.entries(outputs).map(([name, value]) => `${name}=${value}\n`);
  if (process.env.GITHUB_OUTPUT) appendFileSync(process.env.GITHUB_OUTPUT, lines.join(''));
}

/** Shown on the run's page. */
export function annotate(level: 'notice' | 'warning', message: string): void {
  process.stdout.write(
    `::${level} title=chatrig::${mask(message).replace(/[%\r\n]/g, encodeURIComponent)}\n`,
  );
}

/** Shown on the run's page, and in the comment. */
export function qualifyVerdict(warning: string): void {
  annotate('warning', warning);
  setOutputs({ warning });
}
