import type { Page } from 'playwright';
import { DOCTOR } from '../src/adapters/config/options.ts';
import { driverOf, testBuild } from '../src/adapters/library/builds.ts';
import { openProject, portsOf } from '../src/adapters/library/project.ts';
import type { PageHost } from '../src/adapters/page/page-host-driver.ts';
import { byTheRules } from '../src/core/check/check.ts';
import { Checker } from '../src/core/check/checker.ts';
import { Generator } from '../src/core/explore/generator.ts';
import { Player } from '../src/core/explore/player.ts';
import type { Step } from '../src/core/explore/sequence.ts';
import { LiveChat } from '../src/core/play/live-chat.ts';
import type { LlmSession } from '../src/core/ports/llm.ts';
import { ScenarioBuilder } from '../src/core/scenario/scenario-builder.ts';
import { type Finding, repeats } from './benchmark.ts';
import { onPlantedChats } from './planted-chats.ts';

/** Plays the sequences of a search on the planted page with stored chats, and then the same with bare Playwright. */
export default (): Promise<Finding[]> =>
  onPlantedChats(async (config) => {
    const project = await openProject('bench', DOCTOR, { config });
    const setup = {
      ...portsOf(project.options),
      driver: await driverOf(await testBuild(project)),
      settings: {},
    };
    const checker = new Checker('test', setup, { ...setup, seed: 1, outDir: '' });
    const [generator, sequences, habits] = [new Generator(1), [] as Step[][], { savesLate: false }];
    let judgedMs = 0;
    for (let count = 0; count < repeats(12); count += 1) {
      const play = async (user: Player['user']): Promise<void> => {
        const player = new Player(user);
        await generator.play(
          player,
          () => true,
          () => false,
        );
        sequences.push(player.taken);
      };
      judgedMs += (
        await checker.play({ id: 'rate', title: '', play, judge: byTheRules }, { isQuick: true, habits })
      ).durationMs;
    }
    await checker.close();

    const live = await LiveChat.launch(setup);
    const startMs = performance.now();
    for (const [index, steps] of sequences.entries())
      await playBare((live.host as PageHost).page, live.mock.session, steps, index);
    const bareMs = performance.now() - startMs;
    await live.close();
    const [judged = 0, bare = 0] = [judgedMs, bareMs].map((ms) => (1000 * sequences.flat().length) / ms);
    return [
      {
        target: 'a search takes at least half as many actions a second as bare Playwright',
        measured: `${judged.toFixed(1)} against ${bare.toFixed(1)}, or ${Math.round((100 * judged) / bare)}%`,
        isMet: judged >= bare / 2,
      },
    ];
  });

/** It waits only for what the next step needs. Every reply is plain, but for its calls and its fault. */
async function playBare(
  page: Page,
  mock: LlmSession,
  steps: readonly Step[],
  sequence: number,
): Promise<void> {
  const button = (name: string) => page.getByRole('button', { name, exact: true }).last();
  const asked = (id: string) =>
    mock.ledger().filter((each) => each.kind === 'scripted' && each.scenarioId === id);
  const until = async (holds: () => boolean): Promise<void> => {
    while (!holds()) await new Promise((resolve) => setTimeout(resolve, 2));
  };
  const drawn = () => page.evaluate(() => new Promise(requestAnimationFrame));
  const chats: string[][] = [];
  let open: string[] = [];
  const finish = async (id = ''): Promise<void> => {
    mock.limit(id, Number.POSITIVE_INFINITY);
    await until(() => asked(id).every((each) => 'status' in each && each.status !== 'streaming')).then(drawn);
  };
  const entry = (chat: number) => page.locator('#chats li', { hasText: `${chats[chat - 1]?.[0]}]` });
  const startChat = async (): Promise<void> => {
    open = [];
    await button('New chat').click();
  };
  // Plain replies may bring about another state, in which a step has no control.
  page.setDefaultTimeout(300);
  const take = async (step: Step, id: string): Promise<unknown> => {
    const last = open.at(-1) ?? '';
    if ('reply' in step) {
      const own = step.do === 'send' || step.do === 'edit' ? id : last;
      const { calls = [], chunks, fault } = step.reply;
      const script = new ScenarioBuilder(own);
      if (calls.length > 0)
        script.callTools(...calls.map((name) => ({ toolNamePattern: name, arguments: { query: 'a' } })));
      script.burst(chunks.length > 0 ? chunks : ['']);
      mock.add((fault ? script.fault(fault) : script).build());
      mock.limit(own, step.upTo === 'middle' ? 2 : 0);
      const [count, isBusy] = [asked(own).length, (await page.locator('#send').textContent()) === 'Stop'];
      if (step.do === 'edit') await page.getByRole('button', { name: 'Edit' }).last().click();
      if (own === last) await button(step.do === 'retry' ? 'Retry' : 'Regenerate').click();
      else
        await page
          .locator('textarea')
          .first()
          .fill(`[scenario:${id}] Why?`)
          .then(() => page.keyboard.press('Enter'));
      if (open.push(own) === 1) chats.push(open);
      if (step.do === 'send' && isBusy) return undefined;
      await until(() => asked(own).length > count);
      return step.upTo === 'end' ? finish(own) : drawn();
    }
    if ('chat' in step && step.do === 'finish')
      return finish(chats[step.chat - 1]?.findLast((each) => asked(each).length > 0));
    if ('chat' in step && step.do === 'open-chat') open = chats[step.chat - 1] ?? open;
    if ('chat' in step && step.do === 'open-chat') return entry(step.chat).locator('.title').click();
    if ('chat' in step)
      return entry(step.chat)
        .getByText('Delete')
        .click()
        .then(() => page.click('#delete'))
        .then(startChat);
    return {
      stream: () => drawn().then(() => mock.limit(last, 2)),
      stop: () => button('Stop').click(),
      approve: () =>
        button('Approve')
          .click()
          .then(() => finish(last)),
      deny: () =>
        button('Deny')
          .click()
          .then(() => finish(last)),
      'new-chat': startChat,
      reload: () => page.reload({ timeout: 10_000 }),
      type: () => page.fill('#box', 'A draft.'),
      copy: () => button('Copy').click(),
      resize: () =>
        page
          .setViewportSize({ width: 900, height: 900 })
          .then(() => page.setViewportSize({ width: 1440, height: 900 })),
    }[step.do]();
  };
  await startChat();
  for (const [index, step] of steps.entries()) await take(step, `bare-${sequence}-${index}`).catch(() => {});
}
