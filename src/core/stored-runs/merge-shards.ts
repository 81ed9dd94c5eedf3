import type { BenchEvent, BenchPlan } from '../bench/events.ts';
import { RunTally } from '../bench/run-tally.ts';
import { canonicalJson } from '../canonical-json.ts';
import { ChatrigError } from '../errors.ts';
import { shellWord } from '../shell-word.ts';
import { differencesBetween } from './plan-differences.ts';

export interface ShardLog {
  readonly name: string;
  readonly events: readonly BenchEvent[];
}

/** The whole run's events. Throws unless the logs are all its shards, each once and each finished. */
export function mergeShards(logs: readonly ShardLog[]): BenchEvent[] {
  const shards = logs.map(({ name, events }) => {
    const { plan, endings } = new RunTally(events);
    const fault = (what: string, hint: string): ChatrigError =>
      new ChatrigError('input', `${name} ${what}.`, { hint });
    if (!plan.shard || endings.length > 1) {
      throw fault('is not a shard', 'Merge only folders that `chatrig bench --shard I/N` wrote.');
    }
    if (endings[0] === undefined || endings[0] === 'interrupted') {
      throw fault('was stopped before its end', `To finish it: chatrig bench --resume ${shellWord(name)}`);
    }
    return { name, events, plan, ...plan.shard };
  });
  const [first] = shards;
  if (!first) throw new ChatrigError('usage', 'There is no shard to merge.');
  for (const shard of shards) {
    const differences = shardDifferences(first.plan, shard.plan);
    if (differences.length === 0) continue;
    throw new ChatrigError(
      'input',
      `${first.name} and ${shard.name} are not of one run: ${differences.join('; ')}.`,
      {
        hint: 'Run every shard with the same flags and config, but for --shard and --out.',
      },
    );
  }
  for (let index = 1; index <= first.count; index += 1) {
    const names = shards.filter((shard) => shard.index === index).map(({ name }) => name);
    if (names.length === 1) continue;
    const problem = names.length === 0 ? 'is missing' : `is there more than once, in ${names.join(' and ')}`;
    throw new ChatrigError('input', `Shard ${index}/${first.count} ${problem}.`, {
      hint: `Give exactly one folder for each of the ${first.count} shards.`,
    });
  }
  const events = shards.sort((one, other) => one.index - other.index).flatMap((shard) => shard.events);
  // A warning only, as an app may write into its own folder while a shard runs.
  const codeOf = ({ test, baseline }: BenchPlan): string => `${test.sourceDigest} ${baseline?.sourceDigest}`;
  if (shards.every(({ plan }) => codeOf(plan) === codeOf(first.plan))) return events;
  const message =
    "The server's files were not the same in every shard, so they may have measured different code.";
  return [...events, { type: 'warning', message, atMs: events.at(-1)?.atMs ?? 0 }];
}

function shardDifferences(one: BenchPlan, other: BenchPlan): string[] {
  const differences = differencesBetween(one, other);
  const differ = (part: (plan: BenchPlan) => unknown): boolean =>
    canonicalJson(part(one)) !== canonicalJson(part(other));
  if (differ((plan) => plan.shard?.count)) differences.push('the number of shards differs');
  if (differ((plan) => plan.shard?.wholeRun.toSorted())) differences.push('the scenarios differ');
  if (differ((plan) => plan.rule)) differences.push('the thresholds differ');
  return differences;
}
