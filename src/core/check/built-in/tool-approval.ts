import type { Answer } from '../../conversation/answer.ts';
import { endOf } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { calling, shortReply } from '../replies.ts';
import { unlessSkipped } from '../steps.ts';

export const toolApproval = defineCheck({
  id: 'tool-approval',
  title: 'nothing runs before approval or after a denial, the model is told which, and the buttons go',
  async play(user) {
    const call = await user.guardedCall();
    const decide = async (decision: 'approve' | 'deny'): Promise<Answer | undefined> => {
      const answer = await user.send(calling(user.writer, call));
      await answer.finish();
      await user.settled();
      // The rules tell of a tool that has not waited.
      await user.judge.judge();
      return (await user.isAskedToApprove()) ? user[decision]().then(() => answer) : undefined;
    };
    const outline = await unlessSkipped(user.record('outline'));
    const leavesButtons = async (): Promise<boolean> =>
      user.settled().then(async () => Boolean((await outline?.())?.approveCount));
    // A chat's first turn often takes a path of its own.
    const approved = await decide('approve');
    const leftInFirst = await leavesButtons();
    // Buttons that are always left greyed out show the decision.
    if (approved && (await decide('approve')) && (await leavesButtons()) !== leftInFirst)
      return { isUneven: true };
    // Many chats remember an approval for the rest of the chat.
    if (user.has('newChat')) await user.newChat();
    const denied = approved && user.has('deny') ? await decide('deny') : undefined;
    if (!denied) return undefined;
    const { thread } = await user.waitFor((view) => !view.thread?.approvalCount);
    if (denied.state === 'calling' && thread?.approvalCount) return { isStale: true };
    const next = await user.ask(shortReply(user.writer));
    const resultOf = ({ requests }: Answer, later = requests): string | undefined =>
      later
        .flatMap(({ request }) => request?.messages ?? [])
        .find((message) => message.role === 'tool' && message.callId === requests[0]?.toolCalls[0]?.id)?.text;
    return {
      result: approved && resultOf(approved),
      told: resultOf(denied, [...denied.requests, ...next.requests]),
    };
  },
  judge(seen) {
    if (seen?.isUneven)
      return {
        problem: 'Approve stays after one approval, and goes after another.',
        expected: 'the buttons go each time',
        near: 'Approve',
      };
    if (seen?.isStale) return { problem: 'Approve is still offered for a call that has been decided.' };
    const [result, told] = [seen?.result, seen?.told].map((text) => text?.replace(/\d+/g, '#'));
    if (told === undefined || told !== result) return undefined;
    return {
      problem: 'The model gets the same result for a call that is denied as for one that is approved.',
      shown: endOf(seen?.told ?? ''),
    };
  },
});
