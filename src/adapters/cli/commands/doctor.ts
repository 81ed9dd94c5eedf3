import { chosenScenarios } from '../../library/project.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import { thisMachine } from '../../system/this-machine.ts';
import { checkChat, printFinding } from '../check-chat.ts';
import type { AddCommand } from '../command.ts';
import { withHostFlags, withScenarioFileFlag } from '../host-flags.ts';
import { print } from '../output.ts';
import { projectOf } from '../request.ts';

export const addDoctorCommand: AddCommand = (program, { signal }) => {
  withScenarioFileFlag(withHostFlags(program.command('doctor')))
    .description('check the machine and the config by sending one message')
    .action(async (flags: { readonly out?: string }) => {
      const { platform, description } = thisMachine();
      printFinding('Machine', `${platform}, ${description}, Node ${process.versions.node}`);
      const project = await projectOf(flags);
      const { config } = project;
      printFinding('Config', config.path === undefined ? 'none' : shownPath(config.path));
      printFinding('Scenarios', String((await chosenScenarios(project)).scenarios.length));
      await checkChat(project, flags.out, signal);
      print('\nThe chat answers from the mock, and can be measured.');
    });
};
