import { loadConfig } from '../../config/load-config.ts';
import { thisMachine } from '../../system/this-machine.ts';
import { checkChat, printFinding } from '../check-chat.ts';
import type { AddCommand } from '../command.ts';
import { type HostFlags, withHostFlags } from '../host-flags.ts';
import { print, shownPath } from '../output.ts';
import { chosenScenarios, type ScenarioFlags, withScenarioFileFlag } from '../scenario-flags.ts';

export const addDoctorCommand: AddCommand = (program, { signal }) => {
  withScenarioFileFlag(withHostFlags(program.command('doctor')))
    .description('check the machine and the config by sending one message')
    .action(async (flags: HostFlags & ScenarioFlags) => {
      const { platform, description } = thisMachine();
      printFinding('Machine', `${platform}, ${description}, Node ${process.versions.node}`);
      const config = await loadConfig(flags.config);
      printFinding('Config', config.path === undefined ? 'none' : shownPath(config.path));
      printFinding('Scenarios', String((await chosenScenarios(flags, config)).scenarios.length));
      await checkChat(flags, config, signal);
      print('\nThe chat answers from the mock, and can be measured.');
    });
};
