import { beforeEach, expect, it } from 'vitest';
import { paragraphs } from '../core/check/replies.ts';
import { User } from '../core/conversation/user.ts';
import { Performer } from '../core/e2e/performer.ts';
import { parseCommand } from '../core/e2e/plan-line.ts';
import { playMeasured } from '../core/play/play-scenario.ts';
import { promptsOf } from '../core/play/script.ts';
import { sendMeasured } from '../core/play/send-message.ts';
import type { ChatAction } from '../core/ports/chat.ts';
import { type HostTraits, type HostTrial, LATE, SHORT, STOPPED, sampleOf } from './host-trial.ts';
import { present } from './present.ts';

/** The part of the host contract that is about using the chat. A host must have each action that it is not said to lack. */
export function hostChatContract(
  trial: () => HostTrial,
  { canStop = true, lacks = [], isSmall }: HostTraits,
): void {
  const withActions = (...kinds: ChatAction['kind'][]) =>
    it.skipIf(isSmall || kinds.some((kind) => lacks.includes(kind) || (kind === 'stop' && !canStop)));
  const prompt = present(promptsOf(SHORT)[0], 'prompt');
  let user: User | undefined;
  let playCount = 0;
  const aUser = (): User => {
    playCount += 1;
    user = new User(trial().live, {
      seed: playCount,
      idPrefix: `chatrig~contract-${playCount}`,
      tools: undefined,
    });
    user.skip = (reason) => expect.unreachable(reason);
    return user;
  };
  beforeEach(async () => {
    const { live } = trial();
    await user?.end();
    user = undefined;
    await live.reset();
    live.mock.session.add(SHORT);
  });

  it("times a reply on the harness's clock: submit, then text, then the end", async () => {
    const { rig, live } = trial();
    const beforeMs = rig.clock.now();
    const { reply, chunks } = present((await playMeasured(live, SHORT))[0], 'reply');
    const shown = reply.frames.find(({ tail }) => new RegExp(prompt.expected.endingPattern).test(tail));
    const moments = [
      beforeMs,
      reply.span.startMs,
      present(chunks.at(-1), 'chunk').sentAtMs,
      present(shown, 'frame with the last words').atMs,
      reply.span.endMs,
      rig.clock.now(),
    ];
    for (const [index, atMs] of moments.slice(0, -1).entries())
      expect(moments[index + 1]).toBeGreaterThan(atMs - 5);
    expect(reply.idleAtMs).toBeGreaterThan(reply.span.startMs);
    expect(reply.idleAtMs).toBeLessThanOrEqual(reply.span.endMs);
  });

  it('holds a message until it is submitted, shows the reply as it comes, and is busy until its end', async () => {
    const user = aUser();
    const unsent = await user.enter('Never sent.');
    expect(await user.settled()).toMatchObject({
      busy: false,
      draft: expect.stringContaining(unsent.question),
    });
    const { chunks, marks } = paragraphs(user.writer, 10);
    const answer = await user.start(chunks);
    const held = await user.waitFor(({ busy }) => busy);
    expect([held.busy, held.reply.includes(marks[0] ?? ''), held.reply.includes(marks[9] ?? '')]).toEqual([
      true,
      true,
      false,
    ]);
    expect(await answer.finish()).toMatchObject({
      busy: false,
      reply: expect.stringContaining(marks[9] ?? ''),
    });
    expect([unsent.requests.length, answer.requests.length]).toEqual([0, 1]);
  });

  it('keeps a conversation going, and forgets it in a new chat', async () => {
    const user = aUser();
    const [first, second] = [user.writer.closing(), user.writer.closing()];
    await user.ask(first);
    expect(JSON.stringify((await user.ask(second)).requests[0]?.request)).toContain(first);
    expect((await user.read()).reply).not.toContain(first);
    await trial().live.reset();
    expect((await user.settled()).replies).not.toContain(second);
    expect(JSON.stringify((await user.ask(user.writer.closing())).requests[0]?.request)).not.toContain(
      second,
    );
  });

  withActions()(
    'gives its thread with each question before its reply, and keeps the rules in a plain chat',
    async () => {
      const user = aUser();
      const answer = await user.ask(user.writer.closing());
      const { thread } = await user.settled();
      expect(thread).toMatchObject({ hidesAbove: false, approvalCount: 0, flickered: [] });
      for (const text of [thread?.text, thread?.page])
        expect(text).toMatch(new RegExp(`${answer.question}.*${answer.text}`, 's'));
      expect(user.judge.findings).toEqual([]);
    },
  );

  it('rejects a reply whose last words never show, and can measure again afterwards', async () => {
    const { live } = trial();
    const never = { ...prompt, expected: { ...prompt.expected, endingPattern: 'neversent' } };
    await expect(sendMeasured(live, never)).rejects.toThrow('last words are not on screen');
    expect((await sampleOf(live, SHORT)).timeToRenderComplete).toBeGreaterThan(0);
  });

  withActions('stop')('stops a reply when the user presses Stop', async () => {
    const readings = await sampleOf(trial().live, STOPPED);
    expect(readings.timeToStop).toBeGreaterThan(0);
    expect(readings.timeToComplete).toBeLessThan(
      present(promptsOf(STOPPED)[0], 'prompt').expected.scriptedMs,
    );
  });

  withActions('open-chat')('fills a chat, leaves it and finds it again', async () => {
    const { value } = await sampleOf(trial().live, { ...SHORT, chat: { kind: 'reopened', messages: 4 } });
    expect(value('timeToReopen')).toBeGreaterThan(0);
  });

  withActions('open-chat')('tells the chat of message 1 from that of message 10', async () => {
    const user = aUser();
    const ask = (): ReturnType<User['ask']> => user.ask(paragraphs(user.writer, 1).chunks);
    const { question } = await ask();
    await user.newChat();
    for (let count = 2; count < 10; count += 1) await user.enter('Never sent.');
    await ask();
    await user.newChat();
    expect([await user.openChatWith(question), user.judge.findings]).toEqual([true, []]);
  });

  withActions(
    'focus',
    'type',
    'compose',
  )('takes keys and a composition into its input', async () => {
    const user = aUser();
    await user.enter('Never sent.');
    await user.focusInput();
    await user.type(' ahoy ');
    await user.compose('日本');
    expect((await user.waitFor(({ draft }) => draft.includes('日本'))).draft).toContain('ahoy 日本');
  });

  withActions(
    'scroll',
    'reveal',
    'select',
  )('says where a phrase is, scrolls to it and selects it', async () => {
    const user = aUser();
    const { chunks, marks } = paragraphs(user.writer, 45);
    const [first = '', last = ''] = [marks[0], marks.at(-1)];
    await user.ask(chunks);
    expect([await user.reveal(last), await user.select(last), await user.select('never said')]).toEqual([
      undefined,
      true,
      false,
    ]);
    const { places, selection } = await user.settled([first, last, 'never said']);
    expect([places[first]?.isInView, places[last]?.isInView, places['never said'], selection]).toEqual([
      false,
      true,
      undefined,
      last,
    ]);
    await user.scroll(-300);
    const moved = await user.waitFor((view) => view.places[last]?.topPx !== places[last]?.topPx, {
      phrases: [last],
    });
    expect(moved.places[last]?.topPx).toBeGreaterThan(places[last]?.topPx ?? 0);
  });

  it('takes the steps of an E2E plan, and shows the reply among its elements', async () => {
    const { live } = trial();
    const perform = (timeoutMs: number, ...lines: string[]) =>
      new Performer(live, timeoutMs).perform(lines.map(parseCommand));
    live.mock.session.add(LATE);
    await expect(perform(0, '# ASSERT_VISIBLE: a while')).rejects.toThrow('is not visible');
    await perform(
      20_000,
      `send "${promptsOf(LATE)[0]?.message}"`,
      '# ASSERT_REPLY: a while',
      '# ASSERT_VISIBLE: a while',
    );
    if (!isSmall) expect(await live.host.ui?.act('click', 'e999999')).toBe('it is gone');
  });
}
