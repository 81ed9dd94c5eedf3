import { type Command, Option } from 'commander';
import { DEFAULT_BUDGET_MS, DEFAULT_THRESHOLD } from '../../core/bench/defaults.ts';
import { fraction, numberFrom, scales, shard, wallTime, wholeNumber } from './flag-values.ts';
import { withHostFlags, withScenarioFlags } from './host-flags.ts';
import { withSideFlags } from './side-flags.ts';

export function withBenchFlags(command: Command): Command {
  const runs = new Option(
    '--runs <n>',
    'exactly this many samples a scenario and build (default: until decided; 5 with no baseline)',
  );
  withSideFlags(withScenarioFlags(withHostFlags(command)))
    .option(
      '--budget <time>',
      `the most time that the run may take, such as 90s (default: ${DEFAULT_BUDGET_MS / 60_000}m for two live builds)`,
      wallTime,
    )
    .option('--whole', 'time the long built-in scenarios in full, not abridged')
    .addOption(runs.argParser(wholeNumber).conflicts('maxRuns'))
    .option(
      '--max-runs <n>',
      'sample each scenario, whole and on its own, until decided or up to this many',
      wholeNumber,
    )
    .option('--baseline-build <build>', 'a second build, measured side by side')
    .option('--baseline <file>', "a saved result, chatrig's or upstream's")
    .option('--no-baseline', 'measure only, whatever the config says')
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
    .option('--cpu-throttle <n>', "slow the UI's processor down n times", numberFrom(1, '4'));
  return withVerdictFlags(withThresholdFlag(command));
}

export function withThresholdFlag(command: Command): Command {
  return command.option(
    '--threshold <fraction>',
    `0.2 flags 20% worse (default: ${DEFAULT_THRESHOLD})`,
    fraction,
  );
}

export function withVerdictFlags(command: Command): Command {
  return command
    .option('--ci', "ask nothing, use no cache, write ci-summary.md and add it to the job's summary")
    .option('--fail-on-inconclusive', 'exit 1 when the verdict is inconclusive');
}
