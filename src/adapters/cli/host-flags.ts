import type { Command } from 'commander';
import { numberFrom, repeated, setting } from './flag-values.ts';

/** The flags of every command that launches a host. */
export function withHostFlags(command: Command): Command {
  return command
    .option('-b, --build <build>', 'code-server@VERSION, a VS Code version, a path, a URL, or demo[:DEFECT]')
    .option('--config <file>', 'the config (default: chatrig.config.jsonc, if it is there)')
    .option('--out <dir>', 'where to write (default: .chatrig/TIMESTAMP)')
    .option('--setting <key=value>', 'a VS Code setting, or a query parameter of a web app; repeats', setting)
    .option('--extension <path>', 'an extension folder or .vsix to load; repeats', repeated)
    .option(
      '--timeout <seconds>',
      'how long the UI may show no progress (default: 30)',
      numberFrom(0.1, '60'),
    )
    .option('--headed', 'show the browser')
    .option('--verbose', 'show more detail, and stack traces');
}

export function withScenarioFileFlag(command: Command): Command {
  return command.option(
    '--scenario-file <file>',
    'more scenarios: JSON, JSONC, JS, TS or .sse; repeats',
    repeated,
  );
}

export function withScenarioFlags(command: Command): Command {
  return withScenarioFileFlag(
    command.option(
      '-s, --scenario <id>',
      "a scenario to play; repeats (default: the config's, or all)",
      repeated,
    ),
  );
}
