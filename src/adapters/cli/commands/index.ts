import type { AddCommand } from '../command.ts';
import { addBenchCommand } from './bench.ts';
import { addBisectCommand } from './bisect.ts';
import { addCheckCommand } from './check.ts';
import { addCompareCommand } from './compare.ts';
import { addDoctorCommand } from './doctor.ts';
import { addE2eCommand } from './e2e.ts';
import { addInitCommand } from './init.ts';
import { addLeakCommand } from './leak.ts';
import { addMergeCommand } from './merge.ts';
import { addMockCommand } from './mock.ts';
import { addReportCommand } from './report.ts';
import { addScenariosCommand } from './scenarios.ts';

export const COMMANDS: readonly AddCommand[] = [
  addCheckCommand,
  addBenchCommand,
  addLeakCommand,
  addE2eCommand,
  addBisectCommand,
  addCompareCommand,
  addMergeCommand,
  addReportCommand,
  addMockCommand,
  addScenariosCommand,
  addInitCommand,
  addDoctorCommand,
];
