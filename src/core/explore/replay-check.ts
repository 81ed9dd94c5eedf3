import { byTheRules, type Check } from '../check/check.ts';
import { Player } from './player.ts';
import type { Replay } from './sequence.ts';

/** A finding as a check, which fails while the finding shows. `onPlay` gets the player of each play. */
export function replayCheck(
  id: string,
  { symptom, keepsChats, steps }: Pick<Replay, 'symptom' | 'keepsChats' | 'steps'>,
  onPlay?: (player: Player) => void,
): Check {
  return {
    id,
    title: `its ${steps.length} steps break no rule`,
    isAbout: (finding) => finding.symptom === symptom,
    async play(user) {
      const player = new Player(user);
      onPlay?.(player);
      user.habits.keepsChats ||= keepsChats;
      for (const step of steps) {
        const reason = player.whyNever(step.do);
        if (reason) user.skip(reason);
        for (const [index, name] of (('reply' in step && step.reply.calls) || []).entries())
          user.callOf(name, index);
      }
      for (const step of steps)
        if (!user.judge.findings.some((each) => each.symptom === symptom)) await player.take(step);
    },
    judge: byTheRules,
  };
}
