import { createHash } from 'node:crypto';
import { SCENARIO_TAGS } from '../../../core/responder/select-turn.ts';
import type { ChatMessage } from '../../../core/scenario/chat-request.ts';
import type { ModelTurn, Scenario, Turn } from '../../../core/scenario/scenario.ts';
import { redact } from './redact.ts';

export interface RecordedExchange {
  readonly messages: readonly ChatMessage[];
  readonly previousReplyId: string | undefined;
  readonly replyId: string | undefined;
  readonly turn: ModelTurn;
  readonly secrets: readonly string[];
}

interface Point {
  /** Index of the scenario that ran through this point. */
  readonly scenarioIndex: number;
  readonly turns: readonly Turn[];
}

/** Joins recorded exchanges into one scenario for each conversation. A regenerated reply starts a branch. */
export class Conversations {
  readonly #baseId: string;
  readonly #scenarios: Scenario[] = [];
  /** By a reply's id, and by a hash of all that the client had said before that reply. */
  readonly #points = new Map<string, Point>();

  constructor(baseId: string) {
    this.#baseId = baseId;
  }

  get scenarios(): readonly Scenario[] {
    return this.#scenarios;
  }

  /** Returns the scenario that the exchange went into. */
  add({ messages, previousReplyId, replyId, turn, secrets }: RecordedExchange): Scenario {
    const lastReplyIndex = messages.findLastIndex(({ role }) => role === 'assistant');
    const parent = this.#points.get(previousReplyId ?? hashOf(messages.slice(0, lastReplyIndex + 1)));
    const typed = messages.findLast(({ role }) => role === 'user')?.text ?? '';
    const needsFollowUp = parent !== undefined && parent.turns.at(-1)?.kind !== 'tool-calls';
    // A tag in a follow-up would start another scenario when this one is played.
    const followUp: Turn = { kind: 'user', message: typed.replace(SCENARIO_TAGS, '').trim() || 'Go on' };
    const added = needsFollowUp ? [followUp, turn] : [turn];
    const turns = [...(parent?.turns ?? []), ...added.map((each) => redact(each, secrets))];

    const isAtEnd = parent !== undefined && this.#scenarios[parent.scenarioIndex]?.turns === parent.turns;
    const scenarioIndex = isAtEnd ? parent.scenarioIndex : this.#scenarios.length;
    const id = scenarioIndex === 0 ? this.#baseId : `${this.#baseId}-${scenarioIndex + 1}`;
    const scenario: Scenario = { id, description: 'A recorded conversation', turns };
    this.#scenarios[scenarioIndex] = scenario;
    const point: Point = { scenarioIndex, turns };
    if (replyId !== undefined) this.#points.set(replyId, point);
    if (previousReplyId === undefined)
      this.#points.set(hashOf([...messages, { role: 'assistant', text: '' }]), point);
    return scenario;
  }
}

/** Covers what the user said and how many replies there were. Apps rewrite everything else between requests. */
function hashOf(messages: readonly ChatMessage[]): string {
  const outline = messages.flatMap((message, index) => {
    if (message.role === 'user') return [message.text];
    return message.role === 'assistant' && messages[index - 1]?.role !== 'assistant' ? [null] : [];
  });
  return createHash('sha256').update(JSON.stringify(outline)).digest('hex');
}
