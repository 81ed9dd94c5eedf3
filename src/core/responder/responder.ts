import type { Clock } from '../ports/clock.ts';
import type { Exchange, ScriptedExchange, SentToolCall } from '../ports/llm.ts';
import type { ChatRequest } from '../scenario/chat-request.ts';
import { nonceSequence } from '../scenario/placeholders.ts';
import { keywordPattern, type ReplyRules } from '../scenario/reply-rules.ts';
import type { Fault, ModelTurn, Scenario, Turn } from '../scenario/scenario.ts';
import { ScenarioBuilder } from '../scenario/scenario-builder.ts';
import { SideRequests } from '../scenario/side-requests.ts';
import { ChunkLimits } from './chunk-limits.ts';
import { pace, type SentSoFar } from './pace.ts';
import { planTurn, withFault } from './plan-turn.ts';
import { type MockReply, type Refusal, refusal } from './reply.ts';
import { newestToolResults, type Scripts, selectTurn, typedFor } from './select-turn.ts';
import { planSideReply } from './side-reply.ts';
import { wrapReply } from './wrap-reply.ts';

const DEFAULT_SIDE_REPLY = 'Mock chat';
const ANY_MESSAGE = /^/;

/** Decides and paces every reply of one session, and keeps its ledger. Transports only carry the result. */
export class Responder {
  workspace = '.';
  /** Told of each exchange as it begins. */
  onExchange: ((exchange: Exchange) => void) | undefined;
  readonly limits = new ChunkLimits();
  readonly #clock: Clock;
  readonly #sideRequests: SideRequests;
  readonly #scripts: { readonly byId: Map<string, Scenario>; byKeyword: Scripts['byKeyword'] };
  readonly #wrapping: ReplyRules['wrapReply'];
  readonly #nextNonce: () => string;
  readonly #faultsInARow = new Map<ModelTurn, number>();
  readonly #lastCalls = new Map<Turn | undefined, readonly SentToolCall[]>();
  #ledger: Exchange[] = [];
  #heldId: string | undefined;

  constructor(clock: Clock, scenarios: readonly Scenario[], rules: ReplyRules = {}) {
    const byId = new Map(scenarios.map((scenario) => [scenario.id, scenario]));
    const byKeyword = (rules.keywordReplies ?? []).map((rule) => ({
      pattern: keywordPattern(rule.keywords),
      scenario:
        rule.scenario === undefined
          ? new ScenarioBuilder(`keyword:${rule.keywords[0]}`).stream(rule.reply).build()
          : rule.scenario,
    }));
    this.#clock = clock;
    this.#sideRequests = new SideRequests(rules.sideRequests);
    this.#scripts = { byId, byKeyword };
    this.#wrapping = rules.wrapReply;
    this.#nextNonce = nonceSequence(clock.now());
  }

  /** `signal` aborts when the client leaves. `endGapMs` is the silence between a reply's text and its end. */
  respond(request: ChatRequest, signal: AbortSignal, endGapMs = 0): MockReply {
    const receivedAtMs = this.#clock.now();
    const nonce = this.#nextNonce();
    const sent: SentSoFar = { receivedAtMs, status: 'streaming', chunks: [], toolCalls: [] };

    const selection = selectTurn(request.messages, this.#scripts);
    // With no script for it, a demand for data can only be the app's own.
    const wantsData =
      request.structuredOutput && selection.kind === 'refusal' && selection.code !== 'unknown_scenario';
    const side =
      this.#sideRequests.ruleFor(request, typedFor(selection, request)) ?? (wantsData ? {} : undefined);
    if (side) {
      this.#record({ kind: 'side', receivedAtMs, request });
      const steps = planSideReply(request, side.reply ?? DEFAULT_SIDE_REPLY, nonce);
      return { kind: 'stream', nonce, events: pace(steps, sent, this.#clock, signal) };
    }

    if (selection.kind === 'refusal') return this.refuse(selection, request);
    const { scenario, turnIndex, turn } = selection;
    const planned = planTurn(turn, request.toolNames, { nonce, workspace: this.workspace });
    if (!Array.isArray(planned)) return this.refuse(planned, request);
    // A turn that the model itself follows up holds a call, whatever its kind.
    const endsReply =
      turn.kind !== 'tool-calls' && (scenario.turns[turnIndex + 1]?.kind ?? 'user') === 'user';
    const steps = this.#wrapping && endsReply ? wrapReply(planned, this.#wrapping) : planned;

    const fault = this.#dueFault(turn);
    const exchange: ScriptedExchange = Object.assign(sent, {
      kind: 'scripted' as const,
      request,
      scenarioId: scenario.id,
      turnIndex,
      toolResults: newestToolResults(request.messages, this.#lastCalls.get(scenario.turns[turnIndex - 1])),
      ...(fault && { fault: fault.kind }),
    });
    this.#record(exchange);
    if (turn.kind === 'tool-calls') this.#lastCalls.set(turn, sent.toolCalls);
    const scriptedError = fault && errorOf(fault);
    if (scriptedError) {
      sent.status = 'faulted';
      return scriptedError;
    }
    if (this.#heldId !== scenario.id) this.#release();
    const events = pace(
      this.limits.applyTo(withFault(steps, fault), scenario.id),
      sent,
      this.#clock,
      signal,
      turn.packets === 'joined-end' ? 0 : endGapMs,
    );
    const splitsEvents = turn.packets === 'split' ? 'events' : undefined;
    const splits = fault?.kind === 'split-utf8' ? 'characters' : splitsEvents;
    const ending = 'ending' in turn ? turn.ending : undefined;
    return {
      kind: 'stream',
      nonce,
      splits,
      ending,
      thinkingAs: turn.thinkingAs,
      quirks: turn.quirks,
      events,
    };
  }

  learn(main: ChatRequest, others: readonly ChatRequest[]): void {
    this.#sideRequests.learn(main, others);
  }

  add(scenario: Scenario): void {
    this.#scripts.byId.set(scenario.id, scenario);
  }

  /** It then answers every message that has no tag, ahead of the keywords. */
  replyWith(reply: string | Scenario): void {
    const scenario = typeof reply === 'string' ? new ScenarioBuilder('reply').stream(reply).build() : reply;
    const others = this.#scripts.byKeyword.filter(({ pattern }) => pattern !== ANY_MESSAGE);
    this.#scripts.byKeyword = [{ pattern: ANY_MESSAGE, scenario }, ...others];
  }

  hold(scenarioId: string, afterChunks: number): void {
    this.#release();
    this.#heldId = scenarioId;
    this.limits.set(scenarioId, afterChunks);
  }

  /** Notes a request that no script covers. */
  refuse(reason: Refusal, request?: ChatRequest): Refusal {
    const receivedAtMs = this.#clock.now();
    this.#record({
      kind: 'unscripted',
      receivedAtMs,
      reason: reason.message,
      ...(request && { request }),
    });
    return reason;
  }

  ledger(): readonly Exchange[] {
    return [...this.#ledger];
  }

  /** Forgets all but the newest `keptCount` exchanges. */
  trimLedger(keptCount: number): void {
    this.#ledger = keptCount === 0 ? [] : this.#ledger.slice(-keptCount);
  }

  #record(exchange: Exchange): void {
    this.#ledger.push(exchange);
    this.onExchange?.(exchange);
  }

  #release(): void {
    if (this.#heldId !== undefined) this.limits.set(this.#heldId, Number.POSITIVE_INFINITY);
    this.#heldId = undefined;
  }

  #dueFault(turn: ModelTurn): Fault | undefined {
    if (turn.fault?.times === undefined) return turn.fault;
    const count = this.#faultsInARow.get(turn) ?? 0;
    const isDue = count < turn.fault.times;
    // Starting over after the spared request gives every play of the scenario the same faults.
    this.#faultsInARow.set(turn, isDue ? count + 1 : 0);
    return isDue ? turn.fault : undefined;
  }
}

function errorOf(fault: Fault): Refusal | undefined {
  if (fault.kind === 'http-error') {
    return refusal(
      fault.status,
      'scripted_error',
      fault.message ?? `The script fails with HTTP ${fault.status}.`,
    );
  }
  if (fault.kind !== 'rate-limit') return undefined;
  const { retryAfterSeconds } = fault;
  const message = `Rate limit reached. Try again in ${retryAfterSeconds} s.`;
  return { ...refusal(429, 'rate_limit_exceeded', message), retryAfterSeconds };
}
