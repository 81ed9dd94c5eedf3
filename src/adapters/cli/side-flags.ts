import type { Command } from 'commander';
import { repeated, setting } from './flag-values.ts';

/** With no other baseline, these compare a build with itself. */
export function withSideFlags(command: Command): Command {
  return command
    .option('--test-setting <key=value>', 'a setting for the test side alone; repeats', setting)
    .option('--baseline-setting <key=value>', 'a setting for the baseline side alone; repeats', setting)
    .option('--test-extension <path>', 'an extension for the test side alone; repeats', repeated)
    .option('--baseline-extension <path>', 'an extension for the baseline side alone; repeats', repeated);
}
