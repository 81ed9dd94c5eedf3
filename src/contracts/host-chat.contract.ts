import { expect, it } from 'vitest';
import { Performer } from '../core/e2e/performer.ts';
import { parseCommand } from '../core/e2e/plan-line.ts';
import { CHAT_INPUT } from '../core/e2e/target.ts';
import type { LiveHost } from '../core/play/live-host.ts';
import { playScenario } from '../core/play/play-scenario.ts';
import type { ChatView } from '../core/ports/chat-user.ts';
import { DEFAULT_IDLE_TIMEOUT_MS } from '../core/ports/host-driver.ts';
import type { ScriptedExchange } from '../core/ports/llm.ts';
import {
  FERRY,
  type HostTraits,
  type HostTrial,
  LAST_WORDS,
  LATE,
  openingOf,
  SHORT,
  STOPPED,
  sampleOf,
  TWO_MESSAGES,
} from './host-trial.ts';
import { present } from './present.ts';

/** The part of the host contract that is about using the chat. */
export function hostChatContract(trial: () => HostTrial, { canStop = true }: HostTraits): void {
  it("times a reply on the harness's clock: submit, then text, then the end", async () => {
    const { rig, live } = trial();
    const { message, expected } = openingOf(SHORT);
    await live.host.chat.reset();
    live.takeLedger();
    const beforeMs = rig.clock.now();
    const { span, frames, idleAtMs } = await live.host.chat.send(message, expected);
    const { receivedAtMs, chunks } = servedTo(live);
    const shown = frames.find(({ tail }) => new RegExp(expected.endingPattern).test(tail));
    const moments = [
      beforeMs,
      span.startMs,
      receivedAtMs,
      present(chunks.at(-1), 'chunk').sentAtMs,
      present(shown, 'frame with the last words').atMs,
      span.endMs,
      rig.clock.now(),
    ];
    for (const [index, atMs] of moments.slice(0, -1).entries())
      expect(moments[index + 1]).toBeGreaterThan(atMs - 5);
    expect(idleAtMs).toBeGreaterThan(receivedAtMs);
    expect(idleAtMs).toBeLessThanOrEqual(span.endMs);
  });

  it('asks nothing for a message that is only prepared, and sends it once', async () => {
    const { live } = trial();
    const { chat } = live.host;
    const { message, expected } = openingOf(SHORT);
    await chat.reset();
    live.takeLedger();
    await chat.prepare?.(message);
    await chat.settle?.();
    expect(live.takeLedger().filter(({ kind }) => kind === 'scripted')).toEqual([]);
    await chat.send(message, expected);
    expect(JSON.stringify(servedTo(live).request?.messages).split(message)).toHaveLength(2);
  });

  it('keeps a conversation going, and forgets it at a reset', async () => {
    const { live } = trial();
    await live.host.chat.reset();
    await playScenario(live, TWO_MESSAGES);
    await live.host.chat.reset();
    const { message, expected } = openingOf(SHORT);
    await live.host.chat.send(message, expected);
    const { request } = servedTo(live);
    expect(request?.messages.filter(({ role }) => role === 'assistant')).toEqual([]);
  });

  it('stops a reply when the user presses Stop, if it says that it can', async () => {
    const { live } = trial();
    expect(live.host.chat.canStop).toBe(canStop);
    if (!canStop) return;
    const readings = await sampleOf(live, STOPPED);
    expect(readings.timeToStop).toBeGreaterThan(0);
    expect(readings.timeToComplete).toBeLessThan(openingOf(STOPPED).expected.scriptedMs);
  });

  it('fills a chat, leaves it and finds it again, if it has those steps', async ({ skip }) => {
    const { live } = trial();
    const { post, leave, reopen } = live.host.chat;
    if (!post || !leave || !reopen || !live.mock.add) return skip();
    const { value } = await sampleOf(live, { ...SHORT, chat: { kind: 'reopened', messages: 4 } });
    expect(value('timeToReopen')).toBeGreaterThan(0);
    expect(value('modelRequestCount')).toBeGreaterThan(0);
  });

  it('lets a user type, send and read back what the chat shows, if it has one', async ({ skip }) => {
    const { rig, live } = trial();
    const user = live.host.user ?? skip();
    const viewOnce = async (holds: (view: ChatView) => boolean): Promise<ChatView> => {
      const deadlineMs = rig.clock.now() + DEFAULT_IDLE_TIMEOUT_MS;
      while (!holds(await user.read()) && rig.clock.now() < deadlineMs)
        await rig.clock.sleepUntil(rig.clock.now() + 20);
      return user.read([LAST_WORDS, 'never said']);
    };
    await live.host.chat.reset();
    live.takeLedger();
    await user.enter(openingOf(FERRY).message);
    await user.type(' ahoy');
    expect((await viewOnce(({ draft }) => draft.includes('ahoy'))).draft).toContain('ahoy');
    expect(live.takeLedger().filter(({ kind }) => kind === 'scripted')).toEqual([]);

    await user.submit();
    const view = await viewOnce(({ busy, reply }) => !busy && reply.includes(LAST_WORDS));
    expect(view).toMatchObject({ busy: false, reply: expect.stringContaining(LAST_WORDS), ran: '' });
    expect(view.draft).not.toContain('ahoy');
    expect(view.places[LAST_WORDS]?.isInView).toBe(true);
    expect(view.places['never said']).toBeUndefined();
    expect(await user.reveal(LAST_WORDS)).toBeUndefined();
    expect(await user.select('never said')).toBe(false);

    await live.host.chat.reset();
    expect((await viewOnce(({ replies }) => !replies.includes(LAST_WORDS))).replies).not.toContain(
      LAST_WORDS,
    );
  });

  it('rejects a reply whose last words never show, and can measure again afterwards', async () => {
    const { live } = trial();
    const { message, expected } = openingOf(SHORT);
    await live.host.chat.reset();
    const recording = await live.host.meter.record();
    await expect(
      live.host.chat.send(message, { ...expected, endingPattern: 'neversent' }),
    ).rejects.toMatchObject({
      code: 'host',
      message: expect.stringContaining('last words are not on screen'),
    });
    await recording.finish([]);
    expect((await sampleOf(live, SHORT)).mainThreadCpuMs).toBeGreaterThan(0);
  });

  it('takes a message from the keyboard, and shows the reply among its elements', async () => {
    const { rig, live } = trial();
    const { chat, ui } = live.host;
    const perform = (timeoutMs: number, ...lines: string[]) =>
      new Performer(ui, rig.clock, timeoutMs).perform(lines.map(parseCommand));
    await chat.reset();
    await expect(perform(0, '# ASSERT_VISIBLE: a while')).rejects.toThrow('is not visible');
    const typing = [`click textbox "${CHAT_INPUT.name}"`, `type "${openingOf(LATE).message}"`];
    await perform(20_000, ...typing, 'submit', '# ASSERT_REPLY: a while', '# ASSERT_VISIBLE: a while');
    expect(await ui.snapshot()).toMatchObject({
      busy: false,
      reply: { text: expect.stringContaining('After a while') },
      input: { disabled: false },
    });
    expect(await ui.act('click', 'e999999')).toBe('it is gone');
  });
}

function servedTo(live: LiveHost): ScriptedExchange {
  return present(
    live.takeLedger().find((exchange) => exchange.kind === 'scripted'),
    'scripted exchange',
  );
}
