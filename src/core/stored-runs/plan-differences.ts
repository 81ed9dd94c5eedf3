import type { BenchPlan, Side } from '../bench/events.ts';
import { canonicalJson } from '../canonical-json.ts';

export type Method = Pick<BenchPlan, 'test' | 'baseline' | 'cold' | 'cpuThrottle'>;

/** What makes samples taken under `now` unfit to stand beside those taken under `then`. */
export function differencesBetween(then: Method, now: Method): string[] {
  const differences = (['test', 'baseline'] as const).flatMap((side) => sideDifferences(side, then, now));
  if (then.cold !== now.cold) differences.push('only one of them is --cold');
  if (then.cpuThrottle !== now.cpuThrottle) {
    differences.push(`--cpu-throttle was ${then.cpuThrottle} and is ${now.cpuThrottle}`);
  }
  return differences;
}

function sideDifferences(side: Side, then: Method, now: Method): string[] {
  const before = then[side];
  const after = now[side];
  if (!before || !after) return before === after ? [] : ['only one of them has a baseline'];
  const differences: string[] = [];
  if (before.build.fingerprint !== after.build.fingerprint) {
    differences.push(
      before.build.label === after.build.label
        ? `the ${side} build ${after.build.label} has changed`
        : `the ${side} build was ${before.build.label} and is ${after.build.label}`,
    );
  }
  const keys = Object.keys({ ...before.settings, ...after.settings });
  const changed = keys.filter(
    (key) => canonicalJson(before.settings[key]) !== canonicalJson(after.settings[key]),
  );
  if (changed.length > 0) differences.push(`the ${side} settings differ in ${changed.join(', ')}`);
  return differences;
}
