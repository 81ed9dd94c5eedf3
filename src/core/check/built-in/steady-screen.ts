import type { Problem } from '../../conversation/problem.ts';
import type { User } from '../../conversation/user.ts';
import type { ChatView } from '../../ports/chat.ts';
import { defineCheck } from '../check.ts';
import { paragraphs, shortReply, thinking } from '../replies.ts';
import { chatPlainly, stopMidReply } from '../steps.ts';

const CASES: Record<string, (user: User) => Promise<Problem | false | undefined>> = {
  'a plain chat': chatPlainly,
  Stop: async (user) => {
    await user.ask(shortReply(user.writer));
    await stopMidReply(user);
    return undefined;
  },
  'the focus': async (user) => {
    const answer = await user.start(paragraphs(user.writer, 8).chunks);
    await user.focusInput();
    user.note('Put the focus in the input.');
    const hadIt = (await user.settled()).thread?.inputHasFocus;
    await answer.stream(2);
    await answer.finish();
    return (
      hadIt &&
      !(await user.settled()).thread?.inputHasFocus && {
        problem: 'The input loses the focus as a reply goes on or ends.',
      }
    );
  },
  // Only while it thinks, as many chats fold it when the answer begins.
  'opened thinking': async (user) => {
    const { script, thoughts } = thinking(user.writer, 8);
    const isOpen = ({ replies }: ChatView): boolean => thoughts.some((thought) => replies.includes(thought));
    const answer = await user.send(script, { isHeld: true });
    await answer.stream(3);
    await user.settled();
    await user.do({ kind: 'unfold' }, 'Opened the thinking.');
    if (!isOpen(await user.settled())) user.skip('the chat does not show thinking');
    await answer.stream(2);
    user.note('Let two more lines of thinking stream in.');
    return (
      !isOpen(await user.settled()) && {
        problem: 'Thinking that the user has opened closes at the next chunk.',
      }
    );
  },
  "an earlier reply's menu": async (user) => {
    const [earlier, last] = [user.writer.closing(), user.writer.closing()];
    await user.ask(earlier);
    await user.ask(last);
    const tried = (text: string) =>
      user.do(
        { kind: 'try-menu', text },
        `Opened the menu of the reply "${text}", and moved the pointer into it.`,
      );
    // The last reply's shows that the menu can be told at all.
    if (!(await tried(last)).stayedOpen) user.skip('replies have no menu');
    const { refusal, stayedOpen } = await tried(earlier);
    if (refusal) user.skip('earlier replies have no menu');
    return (
      !stayedOpen && {
        problem: "An earlier reply's menu closes by itself, before an item can be chosen.",
        near: earlier,
      }
    );
  },
};

export const steadyScreen = defineCheck({
  id: 'steady-screen',
  title:
    'at no frame does shown text vanish and return; what the user opened stays open, and the focus stays',
  cases: CASES,
  play: (user, play) => play(user),
  judge: (problem) => problem || undefined,
});
