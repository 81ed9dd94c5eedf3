import { stripVTControlCharacters } from 'node:util';
import { benchReport } from '../../src/adapters/reports/bench-report.ts';
import { renderTerminal } from '../../src/adapters/reports/terminal.ts';
import { atSize } from '../../src/core/play/abridge.ts';
import { aBench } from './fake-bench.ts';
import { aScenario, aTextTurn } from './scenarios.ts';

export const MINUTE = 60_000;
export const many = (count) =>
  Array.from({ length: count }, (_, index) =>
    aScenario(`s${index}`, [
      aTextTurn(['Rivers carry silt. ', 'Gulls follow boats. ', 'Nets dry slowly.'], 50),
    ]),
  );
export const HEAVY = { requestMs: 100, lagMs: 20, typeOutMs: 400, mainThreadCpuMs: 500 };
export const heavy = (extra = {}) => ({ noise: 0.05, launchEffect: 0.03, costs: () => HEAVY, ...extra });

/** A comparison as the library plans it by default. */
export function aGate({ budgetMs = 10 * MINUTE, scenarios = many(12), plan = {}, ...rest } = {}) {
  const planned = scenarios.map((each) => ({ id: each.id, size: atSize(each, 1) === each ? undefined : 1 }));
  return aBench({
    test: {},
    baseline: {},
    scenarios,
    plan: { isPooled: true, budgetMs, scenarios: planned, ...plan },
    cutsOverruns: true,
    ...rest,
  });
}

export const tookMs = ({ events }) => events.at(-1).atMs - events[0].atMs;
export const briefly = (results) =>
  stripVTControlCharacters(renderTerminal(benchReport(results, { isBrief: true, resumeFolder: 'run' })));
