import { type Command, Option } from 'commander';
import { DEFAULT_MAX_RUNS, DEFAULT_THRESHOLD } from '../../../core/bench/defaults.ts';
import type { BenchPlan, Rule } from '../../../core/bench/events.ts';
import type { Settings } from '../../../core/ports/build.ts';
import type { Config } from '../../config/load-config.ts';
import { fraction, numberFrom, repeated, scales, setting, shard, wholeNumber } from '../flag-values.ts';
import { type HostFlags, withHostFlags } from '../host-flags.ts';
import { type ScenarioFlags, withScenarioFlags } from '../scenario-flags.ts';

export interface VerdictFlags {
  readonly ci?: boolean;
  readonly failOnInconclusive?: boolean;
  readonly verbose?: boolean;
}

export interface BenchFlags extends HostFlags, ScenarioFlags, VerdictFlags {
  readonly runs?: number;
  readonly maxRuns?: number;
  readonly baselineBuild?: string;
  /** False for `--no-baseline`. */
  readonly baseline?: string | false;
  readonly saveBaseline?: boolean;
  readonly resume?: string;
  readonly threshold?: number;
  readonly testSetting?: Settings;
  readonly baselineSetting?: Settings;
  readonly testExtension?: readonly string[];
  readonly baselineExtension?: readonly string[];
  readonly cold?: boolean;
  readonly productionBuild?: boolean;
  readonly force?: boolean;
  readonly cache?: boolean;
  readonly shard?: { readonly index: number; readonly count: number };
  readonly scale?: readonly number[];
  readonly profile?: boolean;
  readonly heapSnapshots?: boolean;
  readonly cleanupDiagnostics?: boolean;
  readonly blame?: boolean;
  readonly cpuThrottle?: number;
}

/** Where and how a run was started. A comparison of files has neither. */
export function invocationOf({ invocation }: BenchPlan): { cwd?: string; flags: BenchFlags } {
  return { flags: {}, ...(invocation as { cwd?: string; flags?: BenchFlags } | undefined) };
}

export function withBenchFlags(command: Command): Command {
  const runs = new Option(
    '--runs <n>',
    'exactly this many samples a scenario and build (default: until decided; 5 with no baseline)',
  );
  withScenarioFlags(withHostFlags(command))
    .addOption(runs.argParser(wholeNumber).conflicts('maxRuns'))
    .option(
      '--max-runs <n>',
      `the most samples a scenario and build, when sampling until decided (default: ${DEFAULT_MAX_RUNS})`,
      wholeNumber,
    )
    .option('--baseline-build <build>', 'a second build, measured side by side')
    .option('--baseline <file>', "a saved result, chatrig's or upstream's")
    .option('--no-baseline', 'measure only, whatever the config says')
    .option('--save-baseline', 'after comparing, store this result at --baseline')
    .option('--resume <path>', 'go on with an earlier run: its folder or its results.json')
    .option('--test-setting <key=value>', 'a setting for the test side alone; repeats', setting)
    .option('--baseline-setting <key=value>', 'a setting for the baseline side alone; repeats', setting)
    .option('--test-extension <path>', 'an extension for the test side alone; repeats', repeated)
    .option('--baseline-extension <path>', 'an extension for the baseline side alone; repeats', repeated)
    .option('--cold', 'launch afresh for every sample, and measure the first message')
    .option('--production-build', 'in a VS Code checkout, package it and test that')
    .option('--force', 'do not ask when the build modes differ')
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

export function chosenRule(flags: { readonly threshold?: number }, { perfRegression }: Config): Rule {
  return {
    threshold: flags.threshold ?? perfRegression?.regressionThreshold ?? DEFAULT_THRESHOLD,
    metricThresholds: perfRegression?.metricThresholds ?? {},
  };
}
