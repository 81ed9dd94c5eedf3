import { cutAnywhere } from '../check/replies.ts';
import { type Random, seededRandom } from '../random.ts';
import { times, Writer } from '../scenario/built-in/writer.ts';
import { type Fault, QUIRKS, THINKING_FORMS } from '../scenario/scenario.ts';
import { madeUpMarkdown } from './markdown-grammar.ts';
import type { Player } from './player.ts';
import type { Reply, Step, StepKind } from './sequence.ts';

const STEP_COUNT = 24;
const MAX_CHATS = 3;
/** A longer chat scrolls, and the rules then ask less of it. */
const MAX_TURNS = 4;
const MAX_REFUSALS = 2;

/** How often each is wanted, before what it would cover counts. Those that change no conversation are rare. */
export const STEP_WEIGHTS: Readonly<Record<StepKind, number>> = {
  send: 1,
  stop: 1.5,
  regenerate: 1.5,
  retry: 4,
  edit: 0.7,
  approve: 4,
  deny: 4,
  'new-chat': 0.6,
  'open-chat': 0.5,
  'delete-chat': 0.03,
  reload: 0.4,
  finish: 0.15,
  stream: 0.3,
  type: 0.02,
  copy: 0.05,
  resize: 0.01,
};
const KINDS = Object.keys(STEP_WEIGHTS) as StepKind[];
/** These only lead from one event to the next. */
const UNEVENTFUL: readonly string[] = ['send', 'finish', 'stream', 'type', 'copy', 'resize'];
/** The events that a reply makes possible, by what it does. */
const OPENINGS = { held: ['stop', 'queue'], fails: ['failure'], calls: ['approve', 'deny'] };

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
      const isNew = this.#counts.get(runsEndingIn(this.#events)[1] ?? '') === 1;
      if (
        kind === 'send' &&
        player.state.includes('a message is queued') &&
        this.#random() < (isNew ? 0.85 : 0.2)
      )
        await take({ do: 'finish', chat: player.openChat });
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
    // What is under way out of sight takes long to bring about, and a reload is then the harder test.
    if (player.state.some((each) => each.startsWith('another chat')) && this.#random() < 0.5)
      await take({ do: 'reload' });
    for (const chat of player.chatsFor('finish')) await take({ do: 'finish', chat });
    await visit();
    await take({ do: 'reload' });
    for (const chat of player.chatsFor('open-chat')) await take({ do: 'open-chat', chat });
  }

  async #take(player: Player, step: Step): Promise<void> {
    const [[state], inFull, event] = [player.state, `${player.state} ${step.do}`, eventOf(player, step.do)];
    if (!(await player.take(step))) return count(this.#refusals, `${state} ${step.do}`);
    count(this.#counts, inFull);
    this.played[state] = { ...this.played[state], [step.do]: (this.played[state]?.[step.do] ?? 0) + 1 };
    if (!UNEVENTFUL.includes(event)) this.#note(event);
    const [now] = player.state;
    if (now === 'after a failure' && ('reply' in step || step.do === 'finish')) this.#note('failure');
    const [tool, other] =
      ('reply' in step && step.upTo === 'end' && event !== 'queue' && step.reply.calls) || [];
    if (tool && !other) this.#asksFirst.set(tool, now === 'a call waits for approval');
  }

  #note(event: string): void {
    for (const key of runsEndingIn([...this.#events, event])) count(this.#counts, key);
    this.#events.push(event);
  }

  #rarityOf(key: string): number {
    return 1 / (1 + (this.#counts.get(key) ?? 0)) ** 3;
  }

  /** How new the pair and the triple are that these events would end. Most bugs take three that differ. */
  #noveltyOf(...events: readonly string[]): number {
    const all = [...this.#events, ...events];
    const [pair = '', triple = ''] = runsEndingIn(all);
    const repeats = all.slice(-3, -1).includes(all.at(-1) ?? '');
    return 0.02 + (repeats ? 0.1 : 1) * (this.#rarityOf(pair) + 3 * this.#rarityOf(triple));
  }

  /** The same for the best event that such a reply to this step makes possible. */
  #promiseOf(player: Player, kind: StepKind, opening: keyof typeof OPENINGS): number {
    const before = [eventOf(player, kind)].filter((event) => !UNEVENTFUL.includes(event));
    const isPossible = (event: string): boolean =>
      event === 'queue' || event === 'failure' || !player.whyNever(event as StepKind);
    return Math.max(
      0.02,
      ...OPENINGS[opening].filter(isPossible).map((event) => this.#noveltyOf(...before, event)),
    );
  }

  #weightOf(player: Player, kind: StepKind): number {
    const [state] = player.state;
    const isFull = player.turnCount >= MAX_TURNS && kind === 'send' && player.user.has('newChat');
    const hasEnough =
      kind === 'new-chat' && player.chatsFor('any').length >= MAX_CHATS && player.user.has('chatList');
    const isRefused =
      (this.#refusals.get(`${state} ${kind}`) ?? 0) > MAX_REFUSALS + (this.played[state]?.[kind] ?? 0);
    if (isRefused) return 0;
    const event = eventOf(player, kind);
    const ofRuns = UNEVENTFUL.includes(event) ? 0.3 : this.#noveltyOf(event);
    const novelty = ofRuns + this.#rarityOf(`${player.state} ${kind}`) / 2;
    // Most is to happen in mid-reply. Two replies at once take several steps to bring about, so they are sought.
    const streamsElsewhere = player.state.includes('another chat streams');
    const urges: Partial<Record<StepKind, number>> = player.isBusy
      ? {
          send: 5,
          'new-chat': streamsElsewhere ? 0.3 : 2.5,
          'open-chat': player.state.includes('the chat was left meanwhile') ? 1 : streamsElsewhere ? 8 : 2,
        }
      : { send: streamsElsewhere ? 10 : 1.5 };
    const urge = urges[kind] ?? 1;
    return STEP_WEIGHTS[kind] * urge * novelty * (isFull || hasEnough ? 0.1 : 1);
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
    const promise = (opening: keyof typeof OPENINGS): number => this.#promiseOf(player, kind, opening);
    const kinds: [weight: number, make: () => { reply: Reply; upTo: 'start' | 'middle' | 'end' }][] = [
      [
        (player.state.includes('another chat streams') ? 10 : 3) * promise('held'),
        () => ({ reply: { ...reply, ...odd }, upTo: 'middle' }),
      ],
      [0.3 * promise('held'), () => ({ reply, upTo: 'start' })],
      [2.5 * promise('fails'), () => ({ reply: { ...reply, fault: this.#pick(FAULTS) }, upTo: 'end' })],
      [0.1, () => ({ reply: { chunks: [] }, upTo: 'end' })],
      [
        tools.length > 0 ? promise('calls') : 0,
        () => ({
          reply: { ...reply, ...odd, calls: times(this.#random() < 0.2 ? 2 : 1, tool) },
          upTo: 'end',
        }),
      ],
      [0.7, () => ({ reply: { ...odd, chunks: cutAnywhere(writer, markdown(), 30) }, upTo: 'end' })],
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
  if (kind === 'new-chat' || kind === 'open-chat') return 'leave';
  return kind === 'send' && player.isBusy ? 'queue' : kind;
}

function runsEndingIn(events: readonly string[]): string[] {
  return [2, 3].map((length) => `${length}:${events.slice(-length)}`);
}

function count(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}
