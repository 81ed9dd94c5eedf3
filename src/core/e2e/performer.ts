import type { Clock } from '../ports/clock.ts';
import type { Ui, UiAction, UiElement, UiSnapshot } from '../ports/ui.ts';
import { check } from './check.ts';
import {
  type Assertion,
  CHAT_INPUT,
  type Command,
  formatTarget,
  isAction,
  isChatInput,
  type Named,
  type Target,
} from './command.ts';
import { type Found, findElement, type Miss, namedAs, roleOf, within } from './find-element.ts';
import { hasWords } from './labels.ts';
import { allIn, outlineOf } from './outline.ts';
import { SentMessage } from './sent-message.ts';

const POLL_MS = 100;
/** How long a finding must stand that the UI's next move could overturn. */
const STEADY_MS = 500;

/** The host works, but it does not do what a step says. */
export class StepFailure extends Error {
  readonly hint: string | undefined;

  constructor({ why, hint }: Miss) {
    super(why);
    this.hint = hint;
  }
}

/** One look at the screen, with whether the time is up. It gives what is still wrong, or nothing. */
type Attempt = (snapshot: UiSnapshot, isLast: boolean) => Promise<Miss | undefined> | Miss | undefined;

const INERT = 'it takes no input';
const UNSETTLED: Miss = { why: 'The screen keeps changing.' };

/** Carries out commands on a host. Each waits for its own condition, and none for a fixed time. */
export class Performer {
  readonly #ui: Ui;
  readonly #clock: Clock;
  readonly #timeoutMs: number;
  readonly #signal: AbortSignal | undefined;
  readonly #sent = new SentMessage();

  constructor(ui: Ui, clock: Clock, timeoutMs: number, signal?: AbortSignal) {
    this.#ui = ui;
    this.#clock = clock;
    this.#timeoutMs = Math.max(timeoutMs, 2 * STEADY_MS);
    this.#signal = signal;
  }

  /** Carries out one step. Resolves to its commands with each target as a role and a name. */
  async perform(commands: readonly Command[], beforeAction?: () => Promise<void>): Promise<Command[]> {
    const scopes: Named[] = [];
    const performed: Command[] = [];
    for (const command of commands) {
      if (isAction(command)) await beforeAction?.();
      if (this.#sent.isSentBy(command)) this.#sent.awaitReplyAfter(await this.#ui.snapshot());
      if ('target' in command) {
        performed.push({ ...command, target: await this.#act(command.kind, command.target, scopes) });
        continue;
      }
      if (command.kind === 'within') scopes.push(command.scope);
      else if (command.kind === 'type') await this.#ui.type(command.text);
      else if (command.kind === 'press') await this.#ui.press(command.key);
      else if (command.kind === 'submit') await this.#submit();
      else if (command.kind !== 'remark') await this.#assert(command, scopes);
      performed.push(command);
    }
    return performed;
  }

  /** The screen once the reply has finished and nothing moves, or as it is when the time is up. */
  restingSnapshot(): Promise<UiSnapshot> {
    const sameFor = this.#stopwatch();
    return this.#until(({ busy, elements }, isLast) =>
      (sameFor(outlineOf(elements)) >= STEADY_MS && !busy) || isLast ? undefined : UNSETTLED,
    );
  }

  async #submit(): Promise<void> {
    const obstacle = await this.#ui.submit();
    if (obstacle) throw new StepFailure({ why: `Cannot send the message: ${obstacle}` });
  }

  async #assert(assertion: Assertion, scopes: readonly Named[]): Promise<void> {
    const sameFor = this.#stopwatch();
    await this.#until((snapshot) => {
      if (assertion.kind === 'reply' && this.#sent.isUnanswered) return { why: 'The message got no reply.' };
      const miss = check(assertion, scopes, snapshot);
      if (assertion.kind !== 'hidden') return miss;
      // Right after an action, everything that it is about to show is still hidden.
      const hasStood = sameFor(`${miss?.why} ${snapshot.busy}`) >= STEADY_MS;
      if (!miss && snapshot.busy) return { why: 'The reply has not finished, and may yet show it.' };
      return miss ?? (hasStood ? undefined : UNSETTLED);
    });
  }

  async #act(action: UiAction, target: Target, scopes: readonly Named[]): Promise<Target> {
    if (action !== 'hover' && scopes.length === 0 && isChatInput(target)) {
      await this.#until(async () =>
        (await this.#ui.focusChatInput()) ? undefined : { why: 'The chat input does not take the focus.' },
      );
      return CHAT_INPUT;
    }
    const sameFor = this.#stopwatch();
    let named = target;
    await this.#until(async ({ elements }, isLast) => {
      const inside = within(scopes, elements);
      const found = 'why' in inside ? inside : locate(target, inside);
      const stoodMs = sameFor('why' in found ? found.why : `${found.element.role} ${found.element.ref}`);
      if ('why' in found) return found;
      const { element, isPartial } = found;
      // A list that is being filtered reuses its rows, so even a whole match must be seen twice.
      const isOpen = isPartial || ('nth' in target && target.nth === 'last');
      if (stoodMs < (isOpen ? STEADY_MS : POLL_MS) && !isLast) return UNSETTLED;
      named = 'ref' in target ? namedAs(element) : { ...target, role: roleOf(element) };
      const obstacle = await this.#tryToAct(action, element, named.name, elements);
      return obstacle ? { why: `Cannot ${action} ${formatTarget(named)}: ${obstacle}.` } : undefined;
    });
    return named;
  }

  async #tryToAct(
    action: UiAction,
    element: UiElement,
    words: string,
    elements: readonly UiElement[],
  ): Promise<string | undefined> {
    if (element.disabled && action !== 'hover') return 'it is disabled';
    if (element.role !== 'text') return element.ref === undefined ? INERT : this.#ui.act(action, element.ref);
    // A bare piece of text is reached through the element around it.
    const { ref, children = [] } = [...allIn(elements)].find((one) => one.children?.includes(element)) ?? {};
    const earlier = children
      .slice(0, children.indexOf(element))
      .filter(({ role, text = '' }) => role === 'text' && hasWords(text, words));
    return ref === undefined ? INERT : this.#ui.act(action, ref, { words, earlierCount: earlier.length });
  }

  /** Tells for how long it has been given the same state. */
  #stopwatch(): (state: string) => number {
    let last: { state: string; sinceMs: number } | undefined;
    return (state) => {
      if (last?.state !== state) last = { state, sinceMs: this.#clock.now() };
      return this.#clock.now() - last.sinceMs;
    };
  }

  /** The time starts again whenever a reply under way grows. */
  async #until(attempt: Attempt): Promise<UiSnapshot> {
    let deadlineMs = this.#clock.now() + this.#timeoutMs;
    let longest = { id: '', text: '' };
    for (;;) {
      // Decided before the look, so that a slow look is never the only one.
      const isLate = this.#clock.now() >= deadlineMs;
      const snapshot = await this.#ui.snapshot();
      this.#sent.see(snapshot);
      const { reply = longest, busy } = snapshot;
      const hasGrown = busy && reply.text.length > longest.text.length;
      // A newer reply starts from nothing, however long the one before it was.
      if (hasGrown || reply.id !== longest.id) longest = reply;
      if (hasGrown) {
        deadlineMs = this.#clock.now() + this.#timeoutMs;
      }
      const isLast = isLate && !hasGrown;
      const miss = await attempt(snapshot, isLast);
      if (!miss) return snapshot;
      if (isLast) throw new StepFailure(miss);
      await this.#clock.sleepUntil(this.#clock.now() + POLL_MS, this.#signal);
    }
  }
}

function locate(target: Target, elements: readonly UiElement[]): Found | Miss {
  if (!('ref' in target)) return findElement(target, elements);
  const element = [...allIn(elements)].find(({ ref }) => ref === target.ref);
  return element ? { element, isPartial: false } : { why: `There is no element ${target.ref}.` };
}
