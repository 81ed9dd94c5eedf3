import { PlayEnded, type Problem } from './check.ts';
import { shortReply } from './replies.ts';
import { endOf } from './text-difference.ts';
import type { User } from './user.ts';

/** Sends one more message, and gives what is wrong if its reply does not show. */
export async function tryNextMessage(user: User): Promise<Problem | undefined> {
  await user.settled();
  const answer = await user.send(shortReply(user.writer), { mayRepeat: false }).catch((error: unknown) => {
    if (error instanceof PlayEnded && 'problem' in error.judgement) return error.judgement;
    throw error;
  });
  if ('problem' in answer) return answer;
  const view = await answer.finish();
  if (answer.isWholeIn(view)) return undefined;
  return {
    problem: 'The next message gets no reply on screen.',
    expected: answer.text,
    shown: endOf(view.reply),
  };
}
