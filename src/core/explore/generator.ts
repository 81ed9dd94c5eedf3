import { cutAnywhere } from '../check/replies.ts';
import { type Random, seededRandom } from '../random.ts';
import { times, Writer } from '../scenario/built-in/writer.ts';
import { type Fault, QUIRKS, THINKING_FORMS } from '../scenario/scenario.ts';
import { madeUpMarkdown } from './markdown-grammar.ts';
import type { Player } from './player.ts';
import type { Reply, Step, StepKind } from './sequence.ts';

const STEP_COUNT = 18;
const MAX_CHATS = 3;
/** A longer chat scrolls, and the rules then ask less of it. */
const MAX_TURNS = 4;
const MAX_REFUSALS = 2;

/** How often each is wanted, before what it would cover counts. Those that change no conversation are rare. */
export const STEP_WEIGHTS: Readonly<Record<StepKind, number>> = {
  send: 1.5,
  stop: 1.5,
  regenerate: 1.5,
  retry: 3,
  edit: 0.8,
  approve: 4,
  deny: 4,
  'new-chat': 1,
  'open-chat': 1,
  'delete-chat': 0.15,
  reload: 0.8,
  finish: 0.7,
  stream: 0.3,
  type: 0.05,
  copy: 0.05,
  resize: 0.02,
};
const KINDS = Object.keys(STEP_WEIGHTS) as StepKind[];
/** These only lead from one event to the next. */
const UNEVENTFUL: readonly string[] = ['send', 'finish', 'stream', 'type', 'copy', 'resize'];

/**
 * A sequence keeps to a few of these, which then meet far more often than in a walk over all. It is known as
 * swarm testing. Each has the events that belong to it.
 */
const THEMES = {
  stop: ['stop'],
  again: ['regenerate'],
  edit: ['edit'],
  chats: ['new-chat', 'open-chat', 'delete-chat'],
  queue: ['queue'],
  reload: ['reload'],
  failure: ['retry'],
  tools: ['approve', 'deny'],
};
type Theme = keyof typeof THEMES;
const THEME_COUNT = 4;
/** Of its weight, for what is not of a sequence's themes. */
const OFF_THEME = 0.01;

const FAULTS: readonly Fault[] = [
  { kind: 'error-event', afterChunks: 2, times: 1 },
  { kind: 'disconnect', afterChunks: 2, times: 1 },
  { kind: 'http-error', status: 400 },
];

/** Makes sequences up from a seed, step by step. It prefers the actions, pairs and triples that a state has not had. */
export class Generator {
  /** How often each action was taken in each state. */
  readonly played: Record<string, Partial<Record<StepKind, number>>> = {};
  readonly #random: Random;
  readonly #counts = new Map<string, number>();
  readonly #refusals = new Map<string, number>();
  /** Of each tool that may be called: whether it waits for approval, once that is known. */
  readonly #asksFirst = new Map<string, boolean | undefined>();
  #writer = new Writer(0);
  #events: string[] = [];
  #themes: readonly Theme[] = [];

  constructor(seed: number) {
    this.#random = seededRandom(seed);
  }

  /** The number of different pairs, or triples, of events in a row. */
  runCount(length: 2 | 3): number {
    return [...this.#counts.keys()].filter((key) => key.startsWith(`${length}:`)).length;
  }

  /** Plays one sequence, for as long as `goesOn`. `isShunned` names the steps that would show an old finding again. */
  async play(
    player: Player,
    goesOn: () => boolean,
    isShunned: (kinds: readonly StepKind[]) => boolean,
  ): Promise<void> {
    [this.#writer, this.#events] = [new Writer(Math.floor(this.#random() * 2 ** 31)), []];
    for (const name of player.user.allowedTools()) this.#asksFirst.set(name, this.#asksFirst.get(name));
    this.#themes = this.#nextThemes(player);
    const take = async (step: Step): Promise<void> =>
      goesOn() && player.allows(step.do) ? this.#take(player, step) : undefined;
    for (let count = 0; count < STEP_COUNT && goesOn(); count += 1) {
      const before = player.taken.map((step) => step.do);
      const kinds = KINDS.filter((kind) => player.allows(kind));
      const weightOf = (kind: StepKind): number =>
        this.#weightOf(player, kind) * (isShunned([...before, kind]) ? 0.1 : 1);
      const kind = this.#pick(kinds, weightOf);
      if (kind) await take(this.#stepOf(player, kind));
      // What has been done to a queue shows only when the reply before it ends.
      if (kind === 'send' && player.state.includes('a message is queued') && this.#random() < 0.5)
        await take(this.#stepOf(player, 'finish'));
    }
    // Much damage shows only in a chat that is opened again, or loaded again.
    const visit = async (): Promise<void> => {
      if (player.chatsFor('any').length === 1) await take({ do: 'new-chat' });
      for (const chat of [
        ...player.chatsFor('open-chat'),
        ...player.chatsFor('any').filter((each) => !player.chatsFor('open-chat').includes(each)),
      ])
        await take({ do: 'open-chat', chat });
    };
    for (const chat of player.chatsFor('finish')) await take({ do: 'finish', chat });
    await visit();
    await take({ do: 'reload' });
    for (const chat of player.chatsFor('open-chat')) await take({ do: 'open-chat', chat });
  }

  async #take(player: Player, step: Step): Promise<void> {
    const [[state], keys, event] = [player.state, this.#keysOf(player, step.do), eventOf(player, step.do)];
    if (!(await player.take(step))) return count(this.#refusals, `${state} ${step.do}`);
    for (const key of keys) count(this.#counts, key);
    this.played[state] = { ...this.played[state], [step.do]: (this.played[state]?.[step.do] ?? 0) + 1 };
    if (!UNEVENTFUL.includes(event)) this.#events.push(event);
    const [now] = player.state;
    if (now === 'after a failure' && ('reply' in step || step.do === 'finish')) this.#events.push('failure');
    const [tool, other] =
      ('reply' in step && step.upTo === 'end' && event !== 'queue' && step.reply.calls) || [];
    if (tool && !other) this.#asksFirst.set(tool, now === 'a call waits for approval');
  }

  /** Of the themes that the app has, those whose triples have been together least. */
  #nextThemes(player: Player): Theme[] {
    const isPossible = (theme: Theme): boolean =>
      theme === 'tools'
        ? this.#asksFirst.size > 0
        : theme === 'queue' || !player.whyNever(THEMES[theme][0] as StepKind);
    const all = (Object.keys(THEMES) as Theme[]).filter(isPossible);
    const subsets = (items: readonly Theme[], size: number): Theme[][] =>
      size === 0
        ? [[]]
        : items.flatMap((item, at) => subsets(items.slice(at + 1), size - 1).map((rest) => [item, ...rest]));
    const keysOf = (themes: readonly Theme[]): string[] =>
      subsets(themes, 3).map((triple) => `themes:${triple}`);
    const costs = subsets(all, Math.min(THEME_COUNT, all.length)).map((themes) => ({
      themes,
      cost: keysOf(themes).reduce((sum, key) => sum + (this.#counts.get(key) ?? 0) ** 2, this.#random()),
    }));
    const [{ themes = [] } = {}] = costs.sort((one, other) => one.cost - other.cost);
    for (const key of keysOf(themes)) count(this.#counts, key);
    return themes;
  }

  #share(theme: Theme | undefined): number {
    return theme === undefined || this.#themes.includes(theme) ? 1 : OFF_THEME;
  }

  #keysOf(player: Player, kind: StepKind): string[] {
    const [state, event] = [player.state, eventOf(player, kind)];
    const [second, first] = [this.#events.at(-1), this.#events.at(-2)];
    return [`1:${state} ${event}`, `2:${second} ${event}`, `3:${first} ${second} ${event}`];
  }

  #weightOf(player: Player, kind: StepKind): number {
    const [state] = player.state;
    const isFull = player.turnCount >= MAX_TURNS && kind === 'send' && player.user.has('newChat');
    const hasEnough =
      kind === 'new-chat' && player.chatsFor('any').length >= MAX_CHATS && player.user.has('chatList');
    const isRefused =
      (this.#refusals.get(`${state} ${kind}`) ?? 0) > MAX_REFUSALS + (this.played[state]?.[kind] ?? 0);
    if (isRefused) return 0;
    const novelty = this.#keysOf(player, kind).reduce(
      (sum, key) => sum + 1 / (1 + (this.#counts.get(key) ?? 0)) ** 3,
      0.02,
    );
    const theme = (Object.keys(THEMES) as Theme[]).find((each) =>
      THEMES[each].includes(eventOf(player, kind)),
    );
    // Most is to happen in mid-reply. Two replies at once take several steps to bring about, so they are sought.
    const streamsElsewhere = player.state.includes('another chat streams');
    const urges: Partial<Record<StepKind, number>> = player.isBusy
      ? {
          send: 1.5,
          'new-chat': streamsElsewhere ? 0.3 : 2.5,
          'open-chat': player.state.includes('the chat was left meanwhile') ? 1 : streamsElsewhere ? 8 : 2,
        }
      : { send: streamsElsewhere ? 6 : 0.6 };
    const urge = urges[kind] ?? 1;
    return STEP_WEIGHTS[kind] * urge * novelty * this.#share(theme) * (isFull || hasEnough ? 0.1 : 1);
  }

  #stepOf(player: Player, kind: StepKind): Step {
    if (kind === 'open-chat' || kind === 'delete-chat' || kind === 'finish')
      return {
        do: kind,
        chat:
          this.#pick(player.chatsFor(kind), (chat) => (player.chatsFor('finish').includes(chat) ? 4 : 1)) ??
          1,
      };
    if (kind === 'edit')
      return {
        do: kind,
        back: Number(player.turnCount > 1 && this.#random() < 0.3),
        ...this.#replyFor(player, kind),
      };
    return kind === 'send' || kind === 'regenerate' || kind === 'retry'
      ? { do: kind, ...this.#replyFor(player, kind) }
      : { do: kind };
  }

  #replyFor(player: Player, kind: StepKind): { reply: Reply; upTo: 'start' | 'middle' | 'end' } {
    const writer = this.#writer;
    const line = (): string => `${writer.title()} ${writer.verb()} it.\n\n`;
    const reply = { chunks: [line(), line(), writer.closing()] };
    // A model that is asked the same again tends to call the same tools.
    const calls = kind !== 'send' && this.#random() < 0.6 ? player.lastReply?.calls : undefined;
    if (calls) return { reply: { ...reply, calls }, upTo: 'end' };
    // Without Approve, a call that waits is a dead end.
    const tools = [...this.#asksFirst].filter(([, asks]) => !asks || player.user.has('approve'));
    const tool = (): string => this.#pick(tools, ([, asks]) => (asks === false ? 1 : 4))?.[0] ?? '';
    const markdown = (): string => madeUpMarkdown(writer);
    const sometimes = <Value>(share: number, value: Value): Value | undefined =>
      this.#random() < share ? value : undefined;
    const odd = {
      quirks: sometimes(0.15, [this.#pick(QUIRKS) ?? 'crlf']),
      ...sometimes(0.15, {
        thinking: times(2, () => `${writer.sentence()} `),
        thinkingAs: this.#pick(THINKING_FORMS),
      }),
    };
    const kinds: [weight: number, make: () => { reply: Reply; upTo: 'start' | 'middle' | 'end' }][] = [
      [
        player.state.includes('another chat streams') ? 40 : 11,
        () => ({ reply: { ...reply, ...odd }, upTo: 'middle' }),
      ],
      [1, () => ({ reply, upTo: 'start' })],
      [10 * this.#share('failure'), () => ({ reply: { ...reply, fault: this.#pick(FAULTS) }, upTo: 'end' })],
      [0.5, () => ({ reply: { chunks: [] }, upTo: 'end' })],
      [
        tools.length > 0 ? 8 * this.#share('tools') : 0,
        () => ({
          reply: { ...reply, ...odd, calls: times(this.#random() < 0.2 ? 2 : 1, tool) },
          upTo: 'end',
        }),
      ],
      [2, () => ({ reply: { ...odd, chunks: cutAnywhere(writer, markdown(), 30) }, upTo: 'end' })],
    ];
    return this.#pick(kinds, ([weight]) => weight)?.[1]() ?? { reply, upTo: 'end' };
  }

  #pick<Item>(items: readonly Item[], weightOf: (item: Item) => number = () => 1): Item | undefined {
    const weights = items.map(weightOf);
    let left = this.#random() * weights.reduce((sum, weight) => sum + weight, 0);
    return items.find((_item, index) => {
      left -= weights[index] ?? 0;
      return left < 0;
    });
  }
}

function eventOf(player: Player, kind: StepKind): string {
  return kind === 'send' && player.isBusy ? 'queue' : kind;
}

function count(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}
