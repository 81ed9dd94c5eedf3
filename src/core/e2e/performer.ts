import { NeverAsked } from '../errors.ts';
import type { Clock } from '../ports/clock.ts';
import type { ChatState, Ui, UiSnapshot, Workbench } from '../ports/ui.ts';
import { checkRequest, checkTool } from './check-model.ts';
import { checkScreen } from './check-screen.ts';
import { type Assertion, type Command, type ElementCommand, isAction, isAssertion } from './command.ts';
import { ElementActions } from './element-actions.ts';
import type { Miss } from './find-element.ts';
import { ModelLog } from './model-log.ts';
import { outlineOf } from './outline.ts';
import { ScreenWatch, STEADY_MS, UNSETTLED } from './screen-watch.ts';
import { hasNewReply } from './sent-message.ts';
import { needed, StepFailure } from './step-failure.ts';
import { CHAT_INPUT, type Named, PALETTE } from './target.ts';
import { checkFile, findFile } from './workspace-files.ts';

const NO_REPLY: Miss = { why: 'The message got no reply.' };

/** Carries out commands on a host. Each waits for its own condition, and none for a fixed time. */
export class Performer {
  readonly #ui: Ui;
  readonly #log: ModelLog;
  readonly #watch: ScreenWatch;
  readonly #elements: ElementActions;
  #isTagTyped = false;
  /** The reply that was last waited for, and how far the flow had come by then. */
  #awaited: { readonly chat: ChatState; readonly actionCount: number } | undefined;

  constructor(ui: Ui, clock: Clock, timeoutMs: number, more: { log?: ModelLog; signal?: AbortSignal } = {}) {
    this.#ui = ui;
    this.#log = more.log ?? new ModelLog();
    this.#watch = new ScreenWatch(ui, clock, timeoutMs, more.signal);
    this.#elements = new ElementActions(ui, this.#watch);
  }

  /** Carries out one step. Resolves to its commands with each target as a role and a name. */
  async perform(commands: readonly Command[], beforeAction?: () => Promise<void>): Promise<Command[]> {
    const scopes: Named[] = [];
    const performed: Command[] = [];
    for (const command of commands) {
      if (command.kind === 'send') await this.#enterMessage(command.text);
      if (isAction(command)) {
        await beforeAction?.();
        const sends = this.#watch.sent.isSentBy(command);
        if (sends) await this.#untilHeard();
        if (sends) this.#watch.sent.awaitReplyAfter(await this.#ui.snapshot());
        if ('text' in command && command.text?.includes('[scenario:')) this.#isTagTyped = true;
        this.#log.noteAction(sends);
        this.#log.hasTaggedMessage ||= sends && this.#isTagTyped;
      }
      if ('target' in command) {
        performed.push({ ...command, target: await this.#elements.perform(command, scopes) });
        continue;
      }
      if (command.kind === 'within') scopes.push(command.scope);
      else await (isAssertion(command) ? this.#assert(command, scopes) : this.#do(command));
      performed.push(command);
    }
    return performed;
  }

  /** The screen once the reply has finished and nothing moves, or as it is when the time is up. */
  restingSnapshot(): Promise<UiSnapshot> {
    const sameFor = this.#watch.stopwatch();
    return this.#watch.until(({ busy, elements }, isLast) =>
      (sameFor(outlineOf(elements)) >= STEADY_MS && !busy) || isLast ? undefined : UNSETTLED,
    );
  }

  /** Lets what the last steps set off run its course, so that the audit sees it. A reply may never end. */
  async finish(): Promise<void> {
    const isOver = this.#overWatch();
    await this.#watch.until((snapshot, isLast) => (isLast ? undefined : isOver(snapshot)));
  }

  async #untilHeard(): Promise<void> {
    await this.#watch.until((_, isLast) => (this.#log.isUnheard && !isLast ? NO_REPLY : undefined));
    if (this.#log.isUnheard) throw new NeverAsked('');
  }

  get #workbench(): Workbench {
    return needed(this.#ui.workbench, "work VS Code's files, editors and views");
  }

  async #do(command: Exclude<Command, ElementCommand | Assertion>): Promise<void> {
    switch (command.kind) {
      case 'type':
        return this.#ui.type(command.text);
      case 'press':
        return this.#ui.press(command.key);
      case 'send':
      case 'submit':
        return this.#submit();
      case 'choose':
        return this.#elements.choose(command.text);
      case 'await-reply':
        return this.#awaitReply();
      case 'reload':
        return needed(this.#ui.reload?.bind(this.#ui), 'reload its window')();
      case 'open-file':
        return this.#openFile(command.text);
      case 'open-view':
        return this.#openView(command.text);
      case 'select-lines':
        return this.#watch.untilDone('select the lines', () =>
          this.#workbench.selectLines(command.first, command.last),
        );
      case 'editor-menu':
        return this.#watch.untilDone('right-click in the editor', () => this.#workbench.openEditorMenu());
    }
  }

  async #enterMessage(message: string): Promise<void> {
    await this.#elements.point('focus', CHAT_INPUT);
    // Typed over a selection, an opening bracket makes an editor add the closing one.
    if ((await this.#ui.snapshot()).input?.text?.trim()) {
      await this.#ui.press('ControlOrMeta+a');
      await this.#ui.press('Backspace');
    }
    const enter = this.#ui.enterMessage?.bind(this.#ui);
    if (enter) return this.#watch.untilDone('type the message', () => enter(message));
    await this.#ui.press('ControlOrMeta+a');
    await this.#ui.type(message);
  }

  async #submit(): Promise<void> {
    const obstacle = await this.#ui.submit();
    if (obstacle) throw new StepFailure({ why: `Cannot send the message: ${obstacle}` });
  }

  async #openFile(written: string): Promise<void> {
    await this.#watch.until(async () => {
      const path = await findFile(this.#workbench, written);
      if (typeof path !== 'string') return path;
      const obstacle = await this.#workbench.openFile(path);
      return obstacle === undefined ? undefined : { why: `Cannot open ${path}: ${obstacle}.` };
    });
  }

  async #openView(name: string): Promise<void> {
    needed(this.#ui.workbench, 'open a view of VS Code');
    await this.#ui.press('F1');
    await this.#elements.point('focus', PALETTE);
    await this.#ui.press('ControlOrMeta+a');
    await this.#ui.type(`view ${name}`);
    // A view and the container that holds it may have one name.
    await this.#elements.point('click', { role: 'option', name, nth: 1 });
  }

  async #awaitReply(): Promise<void> {
    const isOver = this.#overWatch();
    const last = this.#awaited;
    // After a click on Retry, say, the reply that has been waited for before is not the one.
    let isNew = !last || last.actionCount === this.#log.now.actionCount;
    const chat = await this.#watch.until((snapshot) => {
      isNew ||= last !== undefined && hasNewReply(last.chat, snapshot);
      const wasAsked = this.#log
        .entries()
        .some(
          ({ exchange, actionCount }) =>
            exchange.kind === 'scripted' && actionCount > (last?.actionCount ?? 0),
        );
      return (
        isOver(snapshot) ??
        (snapshot.reply && (isNew || wasAsked) ? undefined : { why: 'No new reply came.' })
      );
    });
    this.#awaited = { chat, actionCount: this.#log.now.actionCount };
  }

  /** Says why the newest reply cannot be taken to be over. Not every chat shows that it is busy. */
  #overWatch(): (snapshot: ChatState) => Miss | undefined {
    const sameFor = this.#watch.stopwatch();
    return ({ busy, reply }) => {
      const isOpen = busy || this.#log.scripted().some(({ status }) => status === 'streaming');
      const stoodMs = sameFor(JSON.stringify([isOpen, reply, this.#log.entries().length]));
      if (this.#watch.sent.isUnanswered) return NO_REPLY;
      return isOpen || stoodMs < STEADY_MS ? { why: 'The reply has not finished.' } : undefined;
    };
  }

  async #assert(assertion: Assertion, scopes: readonly Named[]): Promise<void> {
    const { kind, subject, count, isNegated } = assertion;
    // Right after an action, all that it is about to bring is still missing, and a count is on its way.
    const couldTurn = kind === 'hidden' || isNegated || (count !== undefined && count.bound !== 'at least');
    const sameFor = this.#watch.stopwatch();
    const isOver = this.#overWatch();
    const attempt = async (snapshot: UiSnapshot): Promise<Miss | undefined> => {
      if (kind === 'reply' && this.#watch.sent.isUnanswered) return NO_REPLY;
      const miss = await this.#check(assertion, scopes, snapshot);
      if (!couldTurn) return miss;
      const unfinished = ['reply', 'tool', 'request'].includes(kind) ? isOver(snapshot) : undefined;
      const hasStood = sameFor(`${miss?.why} ${snapshot.busy}`) >= STEADY_MS;
      if (!miss && snapshot.busy) return { why: 'The reply has not finished, and may yet change that.' };
      return miss ?? unfinished ?? (hasStood ? undefined : UNSETTLED);
    };
    const chat = await this.#watch.until(attempt, [...scopes, subject]);
    if (kind === 'reply') this.#awaited = { chat, actionCount: this.#log.now.actionCount };
  }

  async #check(
    assertion: Assertion,
    scopes: readonly Named[],
    snapshot: UiSnapshot,
  ): Promise<Miss | undefined> {
    if (assertion.kind === 'request') return checkRequest(assertion, this.#log);
    if (assertion.kind === 'tool') return checkTool(assertion, this.#log);
    if (assertion.kind === 'file') return checkFile(assertion, this.#workbench);
    return checkScreen(assertion, scopes, snapshot);
  }
}
