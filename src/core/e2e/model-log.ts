import { sentBackIn } from '../play/audit.ts';
import type { Exchange, ScriptedExchange, ToolResult } from '../ports/llm.ts';
import type { Scenario } from '../scenario/scenario.ts';

/** An exchange, and how far the flow had come when it began. */
export interface LoggedExchange {
  readonly exchange: Exchange;
  /** Absent before the first step. */
  readonly stepIndex: number | undefined;
  /** How many messages had been sent, and how many actions taken. */
  readonly messageCount: number;
  readonly actionCount: number;
}

export interface LoggedCall extends LoggedExchange {
  readonly exchange: ScriptedExchange;
  /** The tool's name, or the whole of a call that is written in the text. */
  readonly name: string;
  readonly isInText: boolean;
  readonly resultPattern: string | undefined;
  /** The script has a turn that waits for the result. */
  readonly isAwaited: boolean;
  readonly result: ToolResult | undefined;
}

/** How Copilot and others tell the model that the user skipped or stopped a call. */
const DECLINED = /^\s*(?:the )?user (?:has )?(?:chose|cancel|denied|declined|rejected|skipped)/i;

export function wasDeclined({ result }: LoggedCall): boolean {
  return result !== undefined && DECLINED.test(result.content);
}

/** All that the app has asked the mock during one flow. */
export class ModelLog {
  /** A message that names a scenario has been sent. Others may be for an agent that needs no model. */
  hasTaggedMessage = false;
  readonly #take: () => readonly Exchange[];
  readonly #replies: readonly Scenario[];
  readonly #entries: LoggedExchange[] = [];
  #now: Omit<LoggedExchange, 'exchange'> = { stepIndex: undefined, messageCount: 0, actionCount: 0 };

  /** `take` gives the exchanges since its last call. */
  constructor(take: () => readonly Exchange[] = () => [], replies: readonly Scenario[] = []) {
    this.#replies = replies;
    this.#take = take;
  }

  get now(): Omit<LoggedExchange, 'exchange'> {
    return this.#now;
  }

  /** No request has followed such a message. */
  get isUnheard(): boolean {
    return this.hasTaggedMessage && this.entries().length === 0;
  }

  noteStep(stepIndex: number): void {
    this.entries();
    this.#now = { ...this.#now, stepIndex };
  }

  noteAction(sendsMessage: boolean): void {
    this.entries();
    const { messageCount, actionCount } = this.#now;
    this.#now = {
      ...this.#now,
      messageCount: messageCount + Number(sendsMessage),
      actionCount: actionCount + 1,
    };
  }

  entries(): readonly LoggedExchange[] {
    for (const exchange of this.#take()) this.#entries.push({ exchange, ...this.#now });
    return this.#entries;
  }

  /** Those that a script answered since the newest message, or since another. */
  scripted(messageCount = this.#now.messageCount): ScriptedExchange[] {
    return this.entries().flatMap(({ exchange, ...at }) =>
      exchange.kind === 'scripted' && at.messageCount === messageCount ? exchange : [],
    );
  }

  /** Each tool call that the mock made, with the result that the app sent back. */
  calls(): LoggedCall[] {
    const results = this.entries().flatMap(({ exchange }) => resultsIn(exchange));
    return this.#entries.flatMap(({ exchange, ...at }, position): LoggedCall[] => {
      if (exchange.kind !== 'scripted') return [];
      const { turns = [] } = this.#replies.find(({ id }) => id === exchange.scenarioId) ?? {};
      const [turn, next] = turns.slice(exchange.turnIndex);
      const common = { ...at, exchange, isAwaited: next !== undefined && next.kind !== 'user' };
      if (turn?.kind === 'content' && turn.textCall) {
        const { content: name, resultPattern } = turn.textCall;
        return [
          { ...common, name, isInText: true, resultPattern, result: this.#sentBackAfter(exchange, position) },
        ];
      }
      return exchange.toolCalls.map(({ id, name }, index) => ({
        ...common,
        name,
        isInText: false,
        resultPattern: turn?.kind === 'tool-calls' ? turn.toolCalls[index]?.resultPattern : undefined,
        result: results.find(({ callId }) => callId === id),
      }));
    });
  }

  #sentBackAfter({ scenarioId, turnIndex }: ScriptedExchange, position: number): ToolResult | undefined {
    const later = this.#entries.slice(position + 1).map(({ exchange }) => exchange);
    const next = later.find((each) => each.kind === 'scripted' && each.scenarioId === scenarioId);
    return next?.kind === 'scripted' && next.turnIndex === turnIndex + 1
      ? next.request && sentBackIn(next.request)
      : undefined;
  }
}

/** A request that no turn was left for has its results too. */
function resultsIn(exchange: Exchange): readonly ToolResult[] {
  if (exchange.kind === 'scripted') return exchange.toolResults;
  return (exchange.request?.messages ?? []).flatMap((message) =>
    message.role === 'tool'
      ? { callId: message.callId, content: message.text, isError: message.isError }
      : [],
  );
}
