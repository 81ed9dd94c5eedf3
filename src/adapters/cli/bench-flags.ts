import { type Command, Option } from 'commander';
import { DEFAULT_BUDGET_MS, DEFAULT_THRESHOLD } from '../../core/bench/defaults.ts';
import { withBaselineFlags } from './baseline-flags.ts';
import { numberFrom, scales, shard, threshold, wallTime, wholeNumber } from './flag-values.ts';
import { withHostFlags, withScenarioFlags } from './host-flags.ts';

export function withBenchFlags(command: Command): Command {
  const runs = new Option(
    '--runs <n>',
    'exactly this many samples a scenario and build (default: until decided; 5 with no baseline)',
  );
  withCostFlags(withBaselineFlags(withScenarioFlags(withHostFlags(command))))
    .addOption(runs.argParser(wholeNumber).conflicts('maxRuns'))
    .option(
      '--max-runs <n>',
      'sample each scenario, whole and on its own, until decided or up to this many',
      wholeNumber,
    )
    .option('--save-baseline', 'after comparing, store this result at --baseline')
    .option('--resume <path>', 'go on with an earlier run: its folder or its results.json')
    .option('--cold', 'launch afresh for every sample, and measure the first message')
    .option('--production-build', 'in a VS Code checkout, package it and test that')
    .option('--force', "do not ask when the build modes differ; resume although the server's files changed")
    .option('--cache', "reuse a released baseline's stored samples, and top them up")
    .option('--no-cache', 'measure the baseline afresh (the default)')
    .option('--shard <i/n>', "this machine's share of the scenarios", shard)
    .option(
      '--scale <sizes>',
      'play each scenario at these sizes, such as 1,2,4,8, and report its growth',
      scales,
    )
    .option('--profile', 'keep CPU profiles and traces')
    .option('--heap-snapshots', 'keep heap snapshots')
    .option('--cleanup-diagnostics', 'keep those only for scenarios that regressed')
    .option('--no-blame', 'do not profile after a regression')
    .option('--history <file>', "add this run's figures and commit to the file, and report their trend");
  return withVerdictFlags(withThresholdFlag(command));
}

export function withCostFlags(command: Command): Command {
  return command
    .option(
      '--budget <time>',
      `the most time that a comparison may take, such as 90s (default: ${DEFAULT_BUDGET_MS / 60_000}m for two live builds)`,
      wallTime,
    )
    .option('--whole', 'time the long built-in scenarios in full, not abridged')
    .option('--cpu-throttle <n>', "slow the UI's processor down n times", numberFrom(1, '4'));
}

export function withThresholdFlag(command: Command): Command {
  return command.option(
    '--threshold <fraction>',
    `0.2 or 20% flags 20% worse (default: ${DEFAULT_THRESHOLD})`,
    threshold,
  );
}

export function withVerdictFlags(command: Command): Command {
  return command
    .option('--ci', "ask nothing, use no cache, write ci-summary.md and add it to the job's summary")
    .option('--fail-on-inconclusive', 'exit 1 when the verdict is inconclusive');
}
