import { aBench } from './fake-bench.ts';
import { aScenario } from './scenarios.ts';

export const HOSTILE = {
  markup: '"><img src=x onerror=alert(1)><b>a | b</b> **c** `d` @someone',
  control: '\u001b[2J\u001b]0;title\u0007\r\u202e\n# heading',
};

/** A regression in which every text that comes from outside is out to break a report. */
export async function hostileResults() {
  const text = HOSTILE.markup + HOSTILE.control;
  const test = { defect: 'long-tasks', label: text };
  const results = await aBench({
    test,
    baseline: {},
    scenarios: [aScenario(HOSTILE.markup)],
    settings: { test: { [text]: text } },
  }).run();
  return {
    ...results,
    blame: results.blame.map((row) => ({ ...row, function: text, source: text, calledFrom: text })),
    failures: [{ side: 'test', scenario: text, cause: text, hint: text, log: text, screenshot: text }],
    warnings: [text],
  };
}
