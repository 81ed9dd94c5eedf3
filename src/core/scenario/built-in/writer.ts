import { type Random, seededRandom } from '../../random.ts';

const list = (words: string): readonly string[] => words.trim().split(/\s+/);

const ADJECTIVES = list(`
  active atomic binary blocked bounded cached central compact default delayed dense direct dirty dynamic eager
  empty frozen global hidden idle inner keyed large lazy linear linked local mapped merged minimal mutable
  narrow native nested ordered outer paged partial pending pinned pooled primary private queued remote scoped
  shared signed sorted sparse stable stale static strict typed virtual`);
const NOUNS = list(`
  adapter anchor batch branch bucket buffer bundle channel client column context cursor decoder driver encoder
  entry event field filter folder frame graph handle header index journal layer ledger loader marker matrix
  message module packet parser payload pointer policy profile range reader record region request router schema
  segment sensor session signal socket stream table thread token worker`);
const VERBS = list(`
  accepts checks clears copies delays drains feeds fills follows guards holds joins limits loads locks merges
  mirrors notifies opens polls rebuilds replaces resets scans splits tracks trims updates wakes wraps`);
const LINKS = list('after before behind beside inside under through without near for');
const DETERMINERS = list('the each every one that another');
// Used nowhere else, so that a reply's last words cannot be mistaken for earlier text.
const CLOSERS = list(`
  Finally Lastly Meanwhile Afterwards Tonight Tomorrow Someday Happily Luckily Evidently Curiously Naturally
  Oddly Sadly Gladly Proudly Quietly Rarely Usually Sometimes Yesterday Nowadays Perhaps Surely`);
const ANIMALS = list(`
  otters herons badgers llamas pandas ravens geckos walruses beavers falcons lemurs bison
  camels donkeys ferrets gibbons hamsters iguanas jackals koalas magpies ostriches puffins rabbits`);
const ACTIONS = list(`
  admire paint juggle gather borrow polish bake carry sniff collect nibble juice
  balance chew count deliver harvest munch peel pickle roast slice steal weigh`);
const FRUITS = list(`
  mangoes lemons cherries melons apricots quinces papayas plums guavas peaches olives figs
  apples bananas coconuts currants grapes kiwis lychees oranges pears pumpkins raisins walnuts`);

const CLOSING_WORD_COUNT = 4;

/**
 * Makes up text that never repeats itself: a reader who sees a few words knows where in the reply
 * they are, and no renderer can serve one part from its cache of another.
 */
export class Writer {
  readonly #random: Random;
  readonly #usedPairs = new Set<string>();
  readonly #usedClosingWords = new Set<string>();

  constructor(seed: number) {
    this.#random = seededRandom(seed);
  }

  /** An adjective and a noun that this writer has not yet put together. */
  phrase(): string {
    if (this.#usedPairs.size === ADJECTIVES.length * NOUNS.length) throw new RangeError('Out of phrases.');
    return this.#unused(this.#usedPairs, () => `${this.pick(ADJECTIVES)} ${this.pick(NOUNS)}`);
  }

  title(): string {
    return capitalise(this.phrase());
  }

  identifier(): string {
    return this.phrase().replace(/ (.)/, (_match, initial: string) => initial.toUpperCase());
  }

  typeName(): string {
    return capitalise(this.identifier());
  }

  number(): number {
    return 2 + Math.floor(this.#random() * 997);
  }

  verb(): string {
    return this.pick(VERBS);
  }

  /** Ten words. */
  sentence(): string {
    const subject = `${capitalise(this.pick(DETERMINERS))} ${this.phrase()}`;
    return `${subject} ${this.verb()} ${this.phrase()} ${this.pick(LINKS)} the ${this.phrase()}.`;
  }

  paragraph(sentenceCount: number): string {
    return times(sentenceCount, () => this.sentence()).join(' ');
  }

  /** Six words, with the nonce among them. */
  opening(): string {
    return `Notes {{nonce}} cover the ${this.phrase()}.`;
  }

  /** Plain words that occur nowhere else in the scenario. */
  closing(): string {
    if (this.#usedClosingWords.size === CLOSERS.length * CLOSING_WORD_COUNT)
      throw new RangeError('Out of closings.');
    const fresh = (words: readonly string[]): string =>
      this.#unused(this.#usedClosingWords, () => this.pick(words));
    return `${[CLOSERS, ANIMALS, ACTIONS, FRUITS].map(fresh).join(' ')}.`;
  }

  pick(words: readonly string[]): string {
    return words[Math.floor(this.#random() * words.length)] ?? '';
  }

  #unused(used: Set<string>, draw: () => string): string {
    let drawn = draw();
    while (used.has(drawn)) drawn = draw();
    used.add(drawn);
    return drawn;
  }
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_item, index) => make(index));
}

/** Joins neighbours until there are `count` pieces of about the same number of parts. */
export function regroup(parts: readonly string[], count: number): string[] {
  const edge = (index: number): number => Math.round((index * parts.length) / count);
  return times(count, (index) => parts.slice(edge(index), edge(index + 1)).join(''));
}

function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
