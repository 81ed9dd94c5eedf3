import { expect, it } from 'vitest';
import { aProject } from '../support/cli.ts';
import { PAGE_CONFIG, plantedBuild, SERVER_CONFIG } from '../support/planted.ts';
import { SCENARIO_DEFECTS } from '../support/scenario-defects.ts';

async function benchAgainstClean(variant, config, scenario) {
  const project = aProject();
  const [test, baseline] = [variant, 'clean'].map((each) => plantedBuild(each, project.folder));
  return project.run([
    'bench',
    '--config',
    config,
    '--build',
    test,
    '--baseline-build',
    baseline,
    '--scenario',
    scenario,
  ]);
}

it.each([
  ['lost-middle', /replyMismatchPercent: Of the reply's \d+ words, \d+ are missing/],
  ['shown-twice', /replyMismatchPercent: .* are repeated/],
  ['no-spaces', /replyMismatchPercent: .* are missing, changed/],
  ['worker-cpu', / (variant|worker).js:\d+ \(worker\)/],
  ['late-work', /afterReplyCpuMs: Spent in the page/],
  ['idle-burn', /idleCpuPercent: The app was still at work/],
  ['slow-load', /Worse than .*timeToReady/],
  ['sent-twice', /modelRequestCount: .*already asked for: 1/],
  ['uncaught-errors', /pageErrorCount: .*TypeError: Could not highlight chunk/],
  ['console-errors', /consoleErrorCount: .*Could not highlight chunk/],
  ['sometimes-freezes', /longestStallMs was between .* and 2,\d+ ms/],
  ['sometimes-dies', /The reply failed in \d+ of \d+ samples/],
  ['input-locked', /the input was locked/, 'type-while-streaming'],
  ['server-cpu', / (variant|server).js:\d+ \(server\)/],
  ['server-resends', /wireBytes: Most went over POST \/chat/, 'many-small-chunks'],
])('bench fails %s, and names the cause', async (variant, cause, scenario = 'text-only') => {
  const config = variant.startsWith('server-') ? SERVER_CONFIG : PAGE_CONFIG;
  const { code, stdout } = await benchAgainstClean(variant, config, scenario);
  expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringMatching(cause) });
});

it.each([
  ['alone', PAGE_CONFIG],
  ['behind its server', SERVER_CONFIG],
])('bench passes the clean page against itself, %s', async (_how, config) => {
  const { code, stdout } = await benchAgainstClean('clean', config, 'text-only');
  expect({ code, stdout }).toEqual({ code: 0, stdout: expect.stringMatching(/^PASS/m) });
});

it.each(SCENARIO_DEFECTS)('bench fails the demo with %s on %s', async (defect, scenario, metric) => {
  const { code, stdout } = await aProject().run(
    `bench -b demo:${defect} --baseline-build demo -s ${scenario}`,
  );
  expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringMatching(`Worse than .*${metric}`) });
});
