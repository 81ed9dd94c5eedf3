/** How often something happened, among so many samples. */
export interface Occurrences {
  readonly count: number;
  readonly among: number;
}

/** Fisher's exact test, one-sided: the chance that `one` gets this many of the occurrences or more, were both alike. */
export function pMoreOften(one: Occurrences, other: Occurrences): number {
  const all = one.count + other.count;
  let chance = 0;
  for (let count = one.count; count <= Math.min(all, one.among); count += 1) {
    chance += Math.exp(
      logChoose(one.among, count) +
        logChoose(other.among, all - count) -
        logChoose(one.among + other.among, all),
    );
  }
  return Math.min(1, chance);
}

function logChoose(among: number, count: number): number {
  let log = 0;
  for (let index = 0; index < count; index += 1) log += Math.log((among - index) / (index + 1));
  return log;
}
