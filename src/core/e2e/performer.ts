import { NeverAsked } from '../errors.ts';
import type { LiveChat } from '../play/live-chat.ts';
import type { ChatAction, ChatView } from '../ports/chat.ts';
import type { Workbench } from '../ports/ui.ts';
import { checkRequest, checkTool } from './check-model.ts';
import { checkScreen } from './check-screen.ts';
import { type Assertion, type Command, type ElementCommand, isAction, isAssertion } from './command.ts';
import { ElementActions } from './element-actions.ts';
import type { Miss } from './find-element.ts';
import { ModelLog } from './model-log.ts';
import { outlineOf } from './outline.ts';
import type { Snapshot } from './screen.ts';
import { Screen, STEADY_MS, UNSETTLED } from './screen.ts';
import { hasNewReply } from './send-watch.ts';
import { needed, StepFailure } from './step-failure.ts';
import { CHAT_INPUT, type Named, PALETTE } from './target.ts';
import { checkFile, findFile } from './workspace-files.ts';

const NO_REPLY: Miss = { why: 'The message got no reply.' };

/** Carries out commands on a host. Each waits for its own condition, and none for a fixed time. */
export class Performer {
  readonly #log: ModelLog;
  readonly #screen: Screen;
  readonly #elements: ElementActions;
  #isTagTyped = false;
  /** The reply that was last waited for, and how far the flow had come by then. */
  #awaited: { readonly chat: ChatView; readonly actionCount: number } | undefined;

  constructor(live: LiveChat, stepTimeoutMs: number, log = new ModelLog()) {
    this.#log = log;
    this.#screen = new Screen(live, stepTimeoutMs);
    this.#elements = new ElementActions(this.#screen);
  }

  snapshot(): Promise<Snapshot> {
    return this.#screen.snapshot();
  }

  /** Carries out one step. Resolves to its commands with each target as a role and a name. */
  async perform(commands: readonly Command[], beforeAction?: () => Promise<void>): Promise<Command[]> {
    const scopes: Named[] = [];
    const performed: Command[] = [];
    for (const command of commands) {
      if (command.kind === 'send') await this.#enterMessage(command.text);
      if (isAction(command)) {
        await beforeAction?.();
        const sends = this.#screen.sent.isSentBy(command);
        if (sends) await this.#untilHeard();
        if (sends) this.#screen.sent.awaitReplyAfter(await this.#screen.snapshot());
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
  restingSnapshot(): Promise<Snapshot> {
    const sameFor = this.#screen.progress.stopwatch();
    return this.#screen.until(({ busy, elements }, isLast) =>
      (sameFor(outlineOf(elements)) >= STEADY_MS && !busy) || isLast ? undefined : UNSETTLED,
    );
  }

  /** Lets what the last steps set off run its course, so that the audit sees it. A reply may never end. */
  async finish(): Promise<void> {
    const isOver = this.#overWatch();
    await this.#screen.until((snapshot, isLast) => (isLast ? undefined : isOver(snapshot)));
  }

  async #untilHeard(): Promise<void> {
    await this.#screen.until((_, isLast) => (this.#log.isUnheard && !isLast ? NO_REPLY : undefined));
    if (this.#log.isUnheard) throw new NeverAsked('');
  }

  get #workbench(): Workbench {
    return needed(this.#screen.ui.workbench, "work VS Code's files, editors and views");
  }

  async #do(command: Exclude<Command, ElementCommand | Assertion>): Promise<void> {
    switch (command.kind) {
      case 'type':
        return this.#inChat('type', { kind: 'type', text: command.text });
      case 'press':
        return this.#screen.ui.press(command.key);
      case 'send':
      case 'submit':
        return this.#inChat('send the message', { kind: 'submit' });
      case 'choose':
        return this.#elements.choose(command.text);
      case 'await-reply':
        return this.#awaitReply();
      case 'reload':
        return this.#screen.ui.reload();
      case 'open-file':
        return this.#openFile(command.text);
      case 'open-view':
        return this.#openView(command.text);
      case 'select-lines':
        return this.#screen.untilDone('select the lines', () =>
          this.#workbench.selectLines(command.first, command.last),
        );
      case 'editor-menu':
        return this.#screen.untilDone('right-click in the editor', () => this.#workbench.openEditorMenu());
    }
  }

  async #enterMessage(text: string): Promise<void> {
    // Typed over a selection, an opening bracket makes an editor add the closing one.
    if ((await this.snapshot()).draft.trim())
      await this.#elements.perform({ kind: 'clear', target: CHAT_INPUT }, []);
    await this.#screen.untilDone('type the message', () => this.#screen.tryTo({ kind: 'enter', text }));
  }

  async #inChat(doing: string, action: ChatAction): Promise<void> {
    const refusal = await this.#screen.tryTo(action);
    if (refusal) throw new StepFailure({ why: `Cannot ${doing}: ${refusal}` });
  }

  async #openFile(written: string): Promise<void> {
    await this.#screen.until(async () => {
      const path = await findFile(this.#workbench, written);
      if (typeof path !== 'string') return path;
      const refusal = await this.#workbench.openFile(path);
      return refusal === undefined ? undefined : { why: `Cannot open ${path}: ${refusal}.` };
    });
  }

  async #openView(name: string): Promise<void> {
    needed(this.#screen.ui.workbench, 'open a view of VS Code');
    await this.#screen.ui.press('F1');
    await this.#elements.point('focus', PALETTE);
    await this.#screen.ui.press('ControlOrMeta+a');
    await this.#inChat('type', { kind: 'type', text: `view ${name}` });
    // A view and the container that holds it may have one name.
    await this.#elements.point('click', { role: 'option', name, nth: 1 });
  }

  async #awaitReply(): Promise<void> {
    const isOver = this.#overWatch();
    const last = this.#awaited;
    // After a click on Retry, say, the reply that has been waited for before is not the one.
    let isNew = !last || last.actionCount === this.#log.now.actionCount;
    const chat = await this.#screen.until((snapshot) => {
      isNew ||= last !== undefined && hasNewReply(last.chat, snapshot);
      const wasAsked = this.#log
        .entries()
        .some(
          ({ exchange, actionCount }) =>
            exchange.kind === 'scripted' && actionCount > (last?.actionCount ?? 0),
        );
      return (
        isOver(snapshot) ??
        (snapshot.replyId && (isNew || wasAsked) ? undefined : { why: 'No new reply came.' })
      );
    });
    this.#awaited = { chat, actionCount: this.#log.now.actionCount };
  }

  /** Says why the newest reply cannot be taken to be over. Not every chat shows that it is busy. */
  #overWatch(): (snapshot: ChatView) => Miss | undefined {
    const sameFor = this.#screen.progress.stopwatch();
    return ({ busy, reply, replyId }) => {
      const isOpen = busy || this.#log.scripted().some(({ status }) => status === 'streaming');
      const stoodMs = sameFor(JSON.stringify([isOpen, reply, replyId, this.#log.entries().length]));
      if (this.#screen.sent.isUnanswered) return NO_REPLY;
      return isOpen || stoodMs < STEADY_MS ? { why: 'The reply has not finished.' } : undefined;
    };
  }

  async #assert(assertion: Assertion, scopes: readonly Named[]): Promise<void> {
    const { kind, subject, count, isNegated } = assertion;
    // Right after an action, all that it is about to bring is still missing, and a count is on its way.
    const couldTurn = kind === 'hidden' || isNegated || (count !== undefined && count.bound !== 'at least');
    const sameFor = this.#screen.progress.stopwatch();
    const isOver = this.#overWatch();
    const attempt = async (snapshot: Snapshot): Promise<Miss | undefined> => {
      if (kind === 'reply' && this.#screen.sent.isUnanswered) return NO_REPLY;
      const miss = await this.#check(assertion, scopes, snapshot);
      if (!couldTurn) return miss;
      const unfinished = ['reply', 'tool', 'request'].includes(kind) ? isOver(snapshot) : undefined;
      const hasStood = sameFor(`${miss?.why} ${snapshot.busy}`) >= STEADY_MS;
      if (!miss && snapshot.busy) return { why: 'The reply has not finished, and may yet change that.' };
      return miss ?? unfinished ?? (hasStood ? undefined : UNSETTLED);
    };
    const chat = await this.#screen.until(attempt, [...scopes, subject]);
    if (kind === 'reply') this.#awaited = { chat, actionCount: this.#log.now.actionCount };
  }

  async #check(
    assertion: Assertion,
    scopes: readonly Named[],
    snapshot: Snapshot,
  ): Promise<Miss | undefined> {
    if (assertion.kind === 'request') return checkRequest(assertion, this.#log);
    if (assertion.kind === 'tool') return checkTool(assertion, this.#log);
    if (assertion.kind === 'file') return checkFile(assertion, this.#workbench);
    return checkScreen(assertion, scopes, snapshot);
  }
}
