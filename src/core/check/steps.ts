// Steps that several checks take.
import type { Answer } from '../conversation/answer.ts';
import { PlayEnded, type Problem } from '../conversation/problem.ts';
import type { User } from '../conversation/user.ts';
import { failing, paragraphs, shortReply } from './replies.ts';

/** Three questions and their replies. A rule that this breaks is broken whatever the user does. */
export async function chatPlainly(user: User): Promise<undefined> {
  for (const count of [2, 1, 1]) await user.ask(paragraphs(user.writer, count).chunks);
}

/** Presses Stop in mid-reply. A chat may notice that only at the next chunk, so the model goes on. */
export async function stopMidReply(user: User): Promise<Answer> {
  user.needs('stop');
  const answer = await user.start(paragraphs(user.writer, 10).chunks);
  await user.stop();
  await answer.finish();
  return answer;
}

/** No client tries a 400 again. */
export function askInVain(user: User): Promise<Answer> {
  return user.ask(failing(user.writer, { kind: 'http-error', status: 400 }));
}

/** Sends one more message, unless the chat is stuck, and gives what is wrong if that does not reach the model. */
export async function tryNextMessage(user: User): Promise<Problem | undefined> {
  if ((await user.settled()).busy) return undefined;
  try {
    await (await user.send(shortReply(user.writer), { mayRepeat: false })).finish();
    return undefined;
  } catch (error) {
    if (error instanceof PlayEnded && 'problem' in error.judgement) return error.judgement;
    throw error;
  }
}

/** For a step that a play can do without. */
export function unlessSkipped<Result>(step: Promise<Result>): Promise<Result | undefined> {
  return step.catch((error: unknown) => {
    if (error instanceof PlayEnded && 'skip' in error.judgement) return undefined;
    throw error;
  });
}

/** Reloads, and gets back to the chat of this answer. Skips if the app has not kept it. */
export async function reloadAndReturn(user: User, { question }: Answer): Promise<void> {
  if ((await user.reload()) || (user.has('chatList') && (await user.openChatWith(question)))) return;
  user.skip('the app keeps no chat over a reload');
}
