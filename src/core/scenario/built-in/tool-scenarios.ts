import type { Scenario } from '../scenario.ts';
import { define, proseReply } from './define.ts';
import { read, replaceLine, run, SOURCE_NAMES } from './workspace.ts';

const raiseTax = replaceLine(
  'tax.ts',
  'const TAX_PERCENT = 19;',
  'const TAX_PERCENT = 21;',
  'Raise the tax rate',
);
const lowerFreeShipping = replaceLine(
  'shipping.ts',
  'const FREE_FROM_CENTS = 5000;',
  'const FREE_FROM_CENTS = 4000;',
  'Ship smaller orders for free',
);

export const toolScenarios: readonly Scenario[] = [
  define('tool-read-file', 'Two rounds of 4 parallel file reads, then a summary', (script, writer) =>
    script
      .callTools(...SOURCE_NAMES.slice(0, 4).map(read))
      .callTools(...SOURCE_NAMES.slice(4).map(read))
      .stream(proseReply(writer, 8, 12), 15),
  ),
  define('tool-edit-file', '3 file reads, 2 edits, then a summary', (script, writer) =>
    script
      .callTools(read('order.ts'), read('tax.ts'), read('shipping.ts'))
      .callTools(raiseTax, lowerFreeShipping)
      .stream(proseReply(writer, 6, 9), 20),
  ),
  define('tool-terminal', 'Two commands, a read, an edit and a command, then a summary', (script, writer) =>
    script
      .callTools(run('cat README.md', 'See what the project is', 'A small TypeScript project'))
      .callTools(run('cat TODO.md', 'See what is left to do', 'Raise the tax rate'))
      .callTools(read('tax.ts'))
      .callTools(raiseTax)
      .callTools(run('cat src/tax.ts', 'Check the edit', 'TAX_PERCENT = 21'))
      .stream(proseReply(writer, 6, 9), 15),
  ),
];
