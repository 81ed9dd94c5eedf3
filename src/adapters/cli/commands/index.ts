import type { AddCommand } from '../command.ts';
import { addMockCommand } from './mock.ts';
import { addScenariosCommand } from './scenarios.ts';

export const COMMANDS: readonly AddCommand[] = [addMockCommand, addScenariosCommand];
