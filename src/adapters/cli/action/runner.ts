import { appendFileSync, readFileSync } from 'node:fs';
import { z } from 'zod';
import { mask } from '../../system/secrets.ts';

const end = z.object({ sha: z.string().regex(/^[\da-f]{40,64}$/) });
const eventSchema = z.object({
  pull_request: z.object({ number: z.int(), base: end, head: end }).optional(),
});

export type PullRequest = NonNullable<z.output<typeof eventSchema>['pull_request']>;

/** action.yml hands each input over as a variable, so that no shell reads it. */
export function linesOf(input: string): string[] {
  const lines = (process.env[`GATE_${input.toUpperCase().replaceAll('-', '_')}`] ?? '').split('\n');
  return lines.map((line) => line.trim()).filter(Boolean);
}

/** Absent where the workflow runs for another event. */
export function pullRequest(): PullRequest | undefined {
  const path = process.env.GITHUB_EVENT_PATH;
  return path ? eventSchema.parse(JSON.parse(readFileSync(path, 'utf8'))).pull_request : undefined;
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
