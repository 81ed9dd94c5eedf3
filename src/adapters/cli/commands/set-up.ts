import { METRICS, type MetricId } from '../../../core/metrics/catalogue.ts';
import { valueIn } from '../../../core/metrics/readings.ts';
import { DOCTOR, INIT } from '../../config/options.ts';
import { type DoctorFindings, doctor } from '../../library/doctor.ts';
import { init } from '../../library/init/init.ts';
import { amount } from '../../reports/figures.ts';
import { oneLine, plainText } from '../../reports/plain-text.ts';
import { describeMachine } from '../../reports/wording.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import { quoted } from '../../system/quoted.ts';
import { type AddCommand, commandWith, requestOf } from '../command.ts';
import { print } from '../output.ts';

const SHOWN_TIMES: readonly MetricId[] = ['timeToFirstText', 'timeToRenderComplete', 'timeToComplete'];

export const addSetUpCommands: AddCommand = (program, { signal }) => {
  commandWith(
    program,
    'init',
    'write a config, with selectors proposed from the live chat, and try it',
    INIT,
  ).action(async (flags: { readonly config?: string }) => {
    await init(requestOf(INIT, flags, signal), {
      keepsFiles: true,
      onConfig: (path, text) => print(`Wrote ${path}:\n\n${plainText(text)}`),
      onFindings: printChat,
    });
    print(`\nNext: chatrig check${flags.config === undefined ? '' : ` --config ${quoted(flags.config)}`}`);
  });

  commandWith(program, 'doctor', 'check the machine and the config by sending one message', DOCTOR).action(
    async (flags: object) => {
      await doctor(requestOf(DOCTOR, flags, signal), { keepsFiles: true, onFindings: printAll });
      print('\nThe chat answers from the mock, and can be measured.');
    },
  );
};

function line(label: string, text: string): void {
  print(`${`${label}:`.padEnd(12)}${oneLine(text)}`);
}

function printAll({ machine, configPath, scenarioCount, ...chat }: Partial<DoctorFindings>): void {
  if (machine) line('Machine', `${describeMachine(machine)}, Node ${process.versions.node}`);
  if (configPath !== undefined) line('Config', configPath === null ? 'none' : shownPath(configPath));
  if (scenarioCount !== undefined) line('Scenarios', String(scenarioCount));
  printChat(chat);
}

function printChat({
  build,
  readings,
  canStop,
  tools = [],
  heaps = [],
  ...rest
}: Partial<DoctorFindings>): void {
  if (build) line('Build', `${build.label} (${build.product}, ${build.mode})`);
  if (!readings) return;
  const has = (id: MetricId): boolean => valueIn(readings, id) !== undefined;
  const times = SHOWN_TIMES.filter(has).map((id) => `${id} ${amount(valueIn(readings, id) ?? 0, 'ms')}`);
  if (rest.fault) {
    line('Reply', `The app loses words that it was sent. ${rest.fault}`);
    line('Metrics', 'none, until replies show whole');
  } else {
    line('Reply', `shown whole; ${times.join(', ')}`);
    line('Metrics', `${METRICS.filter(({ id }) => has(id)).length} measured`);
    line(
      'Busy',
      has('timeToComplete') ? 'seen' : 'never seen, so there is no timeToComplete; set surface.busy',
    );
  }
  line('Stop', canStop ? 'known' : 'not known, so scenarios that press it are skipped');
  line(
    'Tools',
    tools.length > 0 ? `${tools.length} offered` : 'none offered, so scenarios with tools are skipped',
  );
  for (const warning of rest.warnings ?? []) line('Warning', warning);
  line('Heaps', heaps.join(', '));
  for (const reason of rest.unscripted ?? []) line('Unscripted', reason);
  if (rest.screenshot) line('Screenshot', shownPath(rest.screenshot));
}
