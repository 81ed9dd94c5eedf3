import { once } from 'node:events';
import { resolve } from 'node:path';
import { InvalidArgumentError, Option } from 'commander';
import { ChatrigError } from '../../../core/errors.ts';
import type { Exchange } from '../../../core/ports/llm.ts';
import { DIALECT_NAMES, type DialectName } from '../../../core/scenario/chat-request.ts';
import type { OptionsOf } from '../../config/option.ts';
import { SERVE } from '../../config/options.ts';
import { knownScenarios, openProject } from '../../library/project.ts';
import { startMockLlm } from '../../library/start-mock-llm.ts';
import type { Listener } from '../../mock-server/listen.ts';
import { startRecordingProxy } from '../../mock-server/recording/recording-proxy.ts';
import { SystemClock } from '../../system/system-clock.ts';
import { type AddCommand, commandWith, requestOf } from '../command.ts';
import { EXIT, print, tell } from '../output.ts';

/** Each entry holds its whole request, and this server may run for days. */
const MAX_LEDGER_LENGTH = 200;
const DEFAULT_RECORDING = 'recording.json';

interface MockFlags {
  readonly port?: number;
  readonly host?: string;
  readonly workspace?: string;
  readonly dialect?: DialectName;
  readonly record?: string;
  readonly recordTo?: string;
}

export const addMockCommand: AddCommand = (program, { signal, exitWith }) => {
  commandWith(program, 'mock', 'serve the mock LLM alone, until Ctrl+C', SERVE)
    .option('--port <n>', 'the port (default: a free one)', port)
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)', address)
    .option('--workspace <dir>', 'what {{workspace}} stands for (default: the working folder)')
    .addOption(
      new Option('--dialect <name>', 'the protocol that Copilot is told to speak').choices(DIALECT_NAMES),
    )
    .addOption(
      new Option('--record <url>', 'pass requests on to a real endpoint, and save its replies').conflicts([
        'scenarioFile',
        'dialect',
        'workspace',
      ]),
    )
    .option('--record-to <file>', `where to save them (default: ${DEFAULT_RECORDING})`)
    .action(async (flags: MockFlags) => {
      const { options } = await openProject('the flags', SERVE, requestOf(SERVE, flags));
      const server = await (flags.record === undefined
        ? serve(flags, options)
        : record(flags.record, flags, options));
      if (!signal.aborted) await once(signal, 'abort');
      await server.close();
      exitWith(EXIT.interrupted);
    });
};

async function serve(flags: MockFlags, options: OptionsOf<typeof SERVE>): Promise<Listener> {
  if (flags.recordTo !== undefined) {
    throw new ChatrigError('usage', '--record-to needs --record.', {
      hint: 'Add --record with the URL of the real endpoint.',
    });
  }
  const mock = await startMockLlm({
    ...options.mock,
    scenarios: await knownScenarios(options.scenarioFiles),
    port: flags.port,
    host: flags.host,
    workspace: resolve(flags.workspace ?? '.'),
    dialect: flags.dialect ?? options.mock?.dialect,
    maxLedgerLength: MAX_LEDGER_LENGTH,
    onExchange: (exchange) => tell(describe(exchange)),
  });
  print(`Mock LLM at ${mock.url}`);
  tell('Put a tag such as [scenario:text-only] in a message. `chatrig scenarios` lists them. Ctrl+C stops.');
  return mock;
}

async function record(url: string, flags: MockFlags, options: OptionsOf<typeof SERVE>): Promise<Listener> {
  const file = flags.recordTo ?? DEFAULT_RECORDING;
  const proxy = await startRecordingProxy({
    ...options.mock,
    clock: new SystemClock(),
    port: flags.port,
    host: flags.host,
    url,
    file,
    onSaved: ({ id, turns }) => tell(`${id}, turn ${turns.length}: saved to ${file}`),
    onSkipped: (reason) => tell(`not saved: ${reason}`),
  });
  print(`Recording at ${proxy.url}`);
  tell(`Point your app there. Its replies are saved to ${file}. Ctrl+C stops.`);
  return proxy;
}

function describe(exchange: Exchange): string {
  if (exchange.kind === 'unscripted') return `refused: ${exchange.reason}`;
  const what =
    exchange.kind === 'side' ? 'side request' : `${exchange.scenarioId}, turn ${exchange.turnIndex + 1}`;
  const fault = exchange.kind === 'scripted' && exchange.fault ? `, with the fault ${exchange.fault}` : '';
  return `${what} (${exchange.request?.dialect})${fault}`;
}

function port(value: string): number {
  if (/^\d{1,5}$/.test(value) && Number(value) <= 65_535) return Number(value);
  throw new InvalidArgumentError('Give a port from 1 to 65535, or 0 for a free one.');
}

/** To Node, an empty address means every network, and an unset shell variable gives one. */
function address(value: string): string {
  if (value.trim() !== '') return value;
  throw new InvalidArgumentError('Give an address, such as 127.0.0.1.');
}
