import type { AddCommand } from '../command.ts';

export const COMMANDS: readonly AddCommand[] = [];
