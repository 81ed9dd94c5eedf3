import type { Command } from 'commander';
import { repeated, setting } from './flag-values.ts';

/** With no other baseline, the flags for one side compare a build with itself. */
export function withBaselineFlags(command: Command): Command {
  return command
    .option(
      '--baseline-ref <ref>',
      'compare with the project at this git ref; the config\'s "prepare" builds both',
    )
    .option('--no-prepare', 'with --baseline-ref: test the working tree as it is already built')
    .option('--baseline-build <build>', 'compare with a second build')
    .option('--baseline <path>', 'compare with an earlier run: its folder or its results file')
    .option('--no-baseline', 'compare with nothing, whatever the config says')
    .option('--test-setting <key=value>', 'a setting for the test side alone; repeats', setting)
    .option('--baseline-setting <key=value>', 'a setting for the baseline side alone; repeats', setting)
    .option('--test-extension <path>', 'an extension for the test side alone; repeats', repeated)
    .option('--baseline-extension <path>', 'an extension for the baseline side alone; repeats', repeated);
}
