import type { User } from '../../conversation/user.ts';
import { ChatrigError } from '../../errors.ts';
import { closingShare, cpuMsBetween, REST } from '../../observe/rest.ts';
import { defineCheck } from '../check.ts';
import { shortReply } from '../replies.ts';

/** On a busy machine, work that does end takes longer to. */
const WAITS = 3;
/** An app that takes more than this part of what the machine gives may want more than it gets. */
const UNHINDERED_PART = 1 / 3;

export const restsWhenIdle = defineCheck({
  id: 'rests-when-idle',
  title: 'it stops working when the reply is over',
  async play(user) {
    await user.ask(shortReply(user.writer));
    let [share, obtainable] = [1, 1];
    for (let count = 0; count < WAITS; count += 1) {
      const finish = await user.record('cpu');
      share = closingShare(await finish());
      if (share > REST.share) continue;
      if (share > 0 && user.can('occupy')) obtainable = await obtainableShare(user);
      if (share <= UNHINDERED_PART * obtainable) return share;
    }
    if (share > REST.share) return share;
    throw new ChatrigError(
      'host',
      `The machine is too busy to tell whether the app rests: it uses ${percent(share)}% of a core, and gets only ${percent(obtainable)}% at full work. Run this check with less else running.`,
    );
  },
  judge: (share) =>
    share <= REST.share
      ? undefined
      : {
          problem: `The app is still at work ${(WAITS * REST.withinMs) / 1000} s after the reply.`,
          amounts: { '% of a core': percent(share) },
          isNoisy: true,
          expected: `at most ${percent(REST.share)}% of a core`,
          shown: `${percent(share)}%`,
        },
});

/** The share of a core that the app gets while its page works without a pause. */
async function obtainableShare(user: User): Promise<number> {
  // A record cannot start while the page is busy.
  const finish = await user.record('cpu');
  await user.occupy(2 * REST.forMs);
  const record = await finish();
  const usedMs = record.readAtMs.map((atMs) => cpuMsBetween(record, atMs, atMs + REST.forMs));
  return Math.max(...usedMs) / REST.forMs;
}

function percent(share: number): number {
  return Math.round(100 * share);
}
