import { isUnavailable } from '../observe/observation.ts';
import type { LiveChat, WaitOptions } from '../play/live-chat.ts';
import type { ChatView } from '../ports/chat.ts';
import type { PageError, Recording } from '../ports/instruments.ts';
import type { ScriptedExchange } from '../ports/llm.ts';
import type { Limit } from '../progress.ts';
import { normalizeText } from '../text/normalize-text.ts';
import type { Answer, AnswerWatcher } from './answer.ts';
import { Model } from './model.ts';
import type { Problem } from './problem.ts';
import { requestBreaches } from './request-rules.ts';
import { type Breach, breachOf, RULES, type RuleId } from './rules.ts';
import { screenBreaches } from './screen-rules.ts';
import { Timeline } from './timeline.ts';

/** A broken rule, with what led to it in its `problem`. */
export interface Finding extends Problem {
  readonly rule: RuleId;
  /** What is wrong, whatever led to it. */
  readonly symptom: string;
  /** The check that is about it. */
  readonly checkId: string;
}

export interface JudgeOptions {
  /** Those that are not to be waited for or reported. */
  ignores?(finding: Finding): boolean;
  /** The problems that earlier plays have waited for in vain, which get less time now. The judge adds to them. */
  readonly confirmed?: Set<string>;
  readonly timeline?: Timeline;
}

/** These have one cause whenever they show. */
const WITHOUT_OCCASION: readonly RuleId[] = ['no-errors', 'thinking', 'approval', 'reply-text'];
const LOST_END: Breach = { rule: 'own-turns', problem: 'a reply lacks its end' };

/** Holds a live chat against its model. A rule is broken once the screen has stood still without keeping it. */
export class Judge implements AnswerWatcher {
  readonly model = new Model();
  readonly timeline: Timeline;
  /** What it last went by. */
  view: ChatView | undefined;
  readonly #live: LiveChat;
  readonly #options: JudgeOptions;
  readonly #findings = new Map<string, Finding>();
  readonly #judged = new Set<ScriptedExchange>();
  #errors: Recording<readonly PageError[]> | undefined;
  #errorCount = 0;

  constructor(live: LiveChat, options: JudgeOptions) {
    this.#live = live;
    this.#options = options;
    this.timeline = options.timeline ?? new Timeline(live);
    live.watched = [];
  }

  get findings(): Finding[] {
    return [...this.#findings.values()];
  }

  /** Judges every rule, and gives the view that it went by. */
  async judge(): Promise<ChatView> {
    const live = this.#live;
    this.#errors ??= await live.instruments.errors?.({});
    let view = await live.view();
    let [broken, exchanges] = this.#broken(view);
    const isKept = (now: ChatView): boolean => {
      [broken, exchanges] = this.#broken(now);
      return this.#fresh(broken).length === 0;
    };
    const fresh = this.#fresh(broken);
    if (fresh.length > 0) view = await live.waitFor(isKept, { within: this.#limitFor(fresh) });
    // Even where that is no finding, the next step needs an idle chat.
    else if (broken.some(({ rule }) => rule === 'busy'))
      view = await live.waitFor(({ busy }) => !busy, { within: 'drawing' });
    for (const exchange of exchanges) this.#judged.add(exchange);
    await this.report([...broken, ...this.#flickers(), ...(await this.#thrown())], view);
    this.#watch(view);
    this.view = view;
    return view;
  }

  /** Those that are neither ignored nor found already. */
  unreported(breaches: readonly Breach[]): Breach[] {
    return breaches.filter((each) => this.#fresh([each]).length > 0);
  }

  async report(breaches: readonly Breach[], view: ChatView): Promise<void> {
    const [first] = this.#fresh(breaches);
    for (const finding of breaches.map((each) => this.#findingOf(each))) {
      if (this.#options.ignores?.(finding)) continue;
      const old = this.#findings.get(finding.symptom);
      const amounts = Object.entries(finding.amounts ?? {}).map(([name, amount]) => [
        name,
        Math.max(amount, old?.amounts?.[name] ?? 0),
      ]);
      this.#findings.set(finding.symptom, { ...(old ?? finding), amounts: Object.fromEntries(amounts) });
      if (!old) this.#options.confirmed?.add(finding.problem);
    }
    await this.timeline.add(view, first);
  }

  async untilOver(answer: Answer, options?: WaitOptions): Promise<ChatView> {
    const [live, { model }] = [this.#live, this];
    const turn = model.turnOf(answer);
    const isElsewhere = !turn || model.chatOf(turn) !== model.open;
    const awaitsUser = ({ thread }: ChatView): boolean =>
      answer.state === 'calling' && Boolean(thread?.approvalCount);
    const hasGoneOn = (): boolean => model.last !== turn && model.last !== undefined;
    const isIdle = (view: ChatView): boolean => {
      model.see(view);
      return (
        hasGoneOn() ||
        awaitsUser(view) ||
        (!view.busy && !answer.isStreaming && (answer.state !== 'calling' || turn?.isCut === true))
      );
    };
    const isOver = (view: ChatView): boolean =>
      isIdle(view) &&
      (!turn?.isWhole ||
        turn.wasLeft ||
        answer.isWholeIn({ reply: hasGoneOn() ? view.replies : view.reply }));
    if (!isElsewhere) {
      const mayStayBusy = answer.state === 'broken' || turn.isCut || turn.wasLeft;
      const losesEnds = this.unreported([LOST_END]).length === 0;
      if (!mayStayBusy) {
        await live.waitFor(isIdle, { within: 'control' });
        await live.waitFor(isOver, { within: losesEnds ? 'drawing' : undefined, ...options });
      }
      // The rule on that has a wait of its own, unless another reply excuses it.
      else if (model.mayBeBusy) await live.waitFor(isIdle, { within: 'drawing' });
    }
    const { state } = answer;
    if (turn) turn.isAwaited = state !== 'calling';
    live.progress.steps.push(endingOf(answer, isElsewhere));
    const view = await this.judge();
    // The app may have tried again meanwhile.
    if (state === 'broken' && answer.state !== 'broken') return this.untilOver(answer, options);
    return options?.phrases ? live.view(options.phrases) : view;
  }

  /** What the user is about to do may redraw the thread. */
  async unwatch(): Promise<ChatView> {
    this.#live.watched = [];
    const view = await this.#live.view();
    this.model.see(view);
    return view;
  }

  /** Errors at load are not judged. */
  async forgetErrors(): Promise<void> {
    await this.#thrown();
  }

  async end(): Promise<void> {
    this.#live.watched = undefined;
    this.#live.flickered.clear();
    await this.#errors?.release?.();
  }

  #broken(view: ChatView): [Breach[], ScriptedExchange[]] {
    const { model } = this;
    model.see(view);
    const exchanges = model.answers
      .flatMap(({ requests }) => requests)
      .filter((each) => !this.#judged.has(each));
    if (model.isLost) return [[], exchanges];
    const inRequests = exchanges.flatMap((exchange) => requestBreaches(model, exchange, view));
    return [[...inRequests, ...screenBreaches(model, view, this.#live.can('approve'))], exchanges];
  }

  #fresh(breaches: readonly Breach[]): Finding[] {
    return breaches
      .map((each) => this.#findingOf(each))
      .filter((each) => !this.#findings.has(each.symptom) && !this.#options.ignores?.(each));
  }

  /** No wait mends a request. A client that backs off before it tries again is busy for long. */
  #limitFor(findings: readonly Finding[]): Limit {
    const { progress } = this.#live;
    const limitOf = ({ rule, problem, request }: Finding): Limit => {
      if (request !== undefined || this.#options.confirmed?.has(problem)) return 'drawing';
      return rule === 'busy' ? 'control' : 'update';
    };
    return Math.max(...findings.map((each) => progress.ms(limitOf(each))));
  }

  #findingOf(breach: Breach): Finding {
    const occasion = WITHOUT_OCCASION.includes(breach.rule) ? undefined : this.model.occasion;
    const sentence = occasion ? `After ${occasion.name}, ${breach.problem}.` : `${breach.problem}.`;
    return {
      ...breach,
      symptom: [breach.problem, ...(breach.parts ?? [])].join(': '),
      problem: sentence.charAt(0).toUpperCase() + sentence.slice(1),
      checkId:
        breach.rule === 'no-flicker' ? RULES[breach.rule].checkId : (occasion ?? RULES[breach.rule]).checkId,
    };
  }

  #watch({ thread }: ChatView): void {
    const { model } = this;
    const shown = normalizeText(thread?.text ?? '');
    // A client that tries again starts the reply anew, and what stands before a call may be folded away.
    const marks = (model.open?.turns ?? []).flatMap(({ marks: [question, ...ofReply], answer }) => [
      ...(question ? [question] : []),
      ...ofReply.filter(
        ({ kind }) => kind === 'opening' && !answer.scenario.turns.some((turn) => 'fault' in turn),
      ),
    ]);
    this.#live.watched = marks.flatMap((mark) =>
      model.isTelling(mark) && shown.includes(mark.letters) ? mark.letters : [],
    );
  }

  #flickers(): Breach[] {
    const { flickered } = this.#live;
    const marks = this.model.turns
      .flatMap((turn) => turn.marks)
      .filter(({ letters }) => flickered.has(letters));
    flickered.clear();
    if (this.model.isLost) return [];
    return breachOf(
      'no-flicker',
      marks,
      () => 'text that was on screen vanishes for a moment, and returns',
      (quoted) => ({ expected: 'it is there in every frame', shown: `${quoted} flickered`, amounts: {} }),
    );
  }

  async #thrown(): Promise<Breach[]> {
    const all = await this.#errors?.finish({ spans: [], replyLength: 0 });
    if (!all || isUnavailable(all)) return [];
    const errors = all.slice(this.#errorCount).filter(({ kind }) => kind === 'uncaught');
    this.#errorCount = all.length;
    return errors.map(({ message }) => ({
      rule: 'no-errors',
      problem: 'the page threw an error',
      parts: [message.replace(/\d+/g, '#')],
      shown: message,
    }));
  }
}

function endingOf({ state, requests, text }: Answer, isElsewhere: boolean): string {
  const last = requests.at(-1);
  const where = isElsewhere ? ', in its own chat' : '';
  if (state === 'calling')
    return `The model called ${last?.toolCalls.map(({ name }) => name).join(' and ')}${where}.`;
  if (last?.fault && state === 'broken') return `The reply failed, with the fault "${last.fault}"${where}.`;
  if (state === 'broken') return 'The app had hung up on the model.';
  return `The model ended its reply${text === '' ? ' with no text' : ''}${where}.`;
}
