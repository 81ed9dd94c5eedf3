import { byTheRules, defineCheck } from '../check.ts';
import { paragraphs, shortReply } from '../replies.ts';

export const sendsWhileBusy = defineCheck({
  id: 'sends-while-busy',
  title:
    'a message sent during a reply is refused with its draft kept, is queued, or interrupts. It is never lost or mixed in',
  async play(user) {
    const first = await user.start(paragraphs(user.writer, 8).chunks);
    const second = await user.sendAhead(paragraphs(user.writer, 2).chunks);
    await first.finish();
    if (second.state !== 'unasked') await second.finish();
    if (!(await user.read()).busy) await user.ask(shortReply(user.writer));
  },
  judge: byTheRules,
});
