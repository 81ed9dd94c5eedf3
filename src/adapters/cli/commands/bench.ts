import { type BenchFlags, withBenchFlags } from '../bench/bench-flags.ts';
import { resumeBench } from '../bench/resume-bench.ts';
import { startBench } from '../bench/start-bench.ts';
import type { AddCommand } from '../command.ts';

export const addBenchCommand: AddCommand = (program, { signal, exitWith }) => {
  withBenchFlags(program.command('bench'))
    .description('measure a build, and compare it with a baseline if there is one')
    .action(async (flags: BenchFlags) => {
      const { resume } = flags;
      exitWith(await (resume === undefined ? startBench(flags, signal) : resumeBench(resume, flags, signal)));
    });
};
