import type { ToolCall } from '../scenario.ts';

/** The sources in fixtures/workspace/src, each with a name that only reading the file reveals. */
const SOURCES = {
  'cart.ts': 'addToCart',
  'catalog.ts': 'findProduct',
  'discount.ts': 'applyDiscount',
  'inventory.ts': 'reserveStock',
  'money.ts': 'formatCents',
  'order.ts': 'placeOrder',
  'shipping.ts': 'shippingCents',
  'tax.ts': 'taxCents',
} as const;

export type SourceName = keyof typeof SOURCES;
export const SOURCE_NAMES = Object.keys(SOURCES) as readonly SourceName[];

export function read(name: SourceName): ToolCall {
  return {
    toolNamePattern: 'read.?file',
    arguments: { filePath: `{{workspace}}/src/${name}`, startLine: 1, endLine: 40 },
    resultPattern: `export function ${SOURCES[name]}\\(`,
  };
}

export function replaceLine(
  name: SourceName,
  oldLine: string,
  newLine: string,
  explanation: string,
): ToolCall {
  const patch = [
    '*** Begin Patch',
    `*** Update File: {{workspace}}/src/${name}`,
    '@@',
    `-${oldLine}`,
    `+${newLine}`,
    '*** End Patch',
  ];
  return {
    toolNamePattern: 'apply.?patch',
    arguments: { input: patch.join('\n'), explanation },
    resultPattern: `successfully edited:\\s+.*${name.replace('.', '\\.')}`,
  };
}

/**
 * Keep to commands that PowerShell has too, such as `cat`. The pattern must not need the output's
 * first line, which VS Code 1.117 can lose.
 */
export function run(command: string, goal: string, resultPattern: string): ToolCall {
  return {
    toolNamePattern: 'run.?in.?terminal',
    arguments: { command, explanation: goal, goal, mode: 'sync', timeout: 30_000 },
    resultPattern,
  };
}
