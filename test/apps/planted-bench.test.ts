import { expect, it } from 'vitest';
import { metricById } from '../../src/core/metrics/catalogue.ts';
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
  ['lost-middle', /Wrong or missing text: Of the reply's \d+ words, \d+ are missing/],
  ['shown-twice', /Wrong or missing text: .* are repeated/],
  ['no-spaces', /Wrong or missing text: .* are missing, changed/],
  ['worker-cpu', / (variant|worker).js:\d+ \(worker\)/],
  ['late-work', /CPU after the reply: Spent in the page/],
  ['idle-burn', /CPU at rest: The app was still at work/],
  ['slow-load', /Worse than .*time to load/],
  ['sent-twice', /Model requests: .*already asked for: 1/],
  ['uncaught-errors', /Uncaught errors: .*TypeError: Could not highlight chunk/],
  ['console-errors', /Console errors: .*Could not highlight chunk/],
  ['sometimes-freezes', /Longest stall: between .* and 2,\d+ ms/],
  ['sometimes-dies', /The reply failed in \d+ of \d+ samples/],
  ['input-locked', /the input was locked/, 'type-while-streaming'],
  ['server-cpu', / (variant|server).js:\d+ \(server\)/],
  ['server-resends', /Network traffic: Most went over POST \/chat/, 'many-small-chunks'],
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
  expect({ code, stdout }).toEqual({
    code: 1,
    stdout: expect.stringContaining(`\n  ${metricById(metric).title} `),
  });
});
