// What went wrong during a flow where no step was looking.
import { faultOf } from '../play/audit.ts';
import type { UncaughtError } from '../ports/ui.ts';
import type { ChatRequest } from '../scenario/chat-request.ts';
import { asksForALabel } from '../scenario/side-requests.ts';
import type { Miss } from './find-element.ts';
import { shortened } from './labels.ts';
import { type LoggedCall, type LoggedExchange, type ModelLog, wasDeclined } from './model-log.ts';

export interface Findings {
  readonly faults: readonly Miss[];
  readonly warnings: readonly string[];
}

/** Browsers and VS Code report these as errors, though nothing is wrong. */
const HARMLESS = /ResizeObserver loop|^(?:Canceled|AbortError)\b/;
/** As much of a system prompt as tells one from another, and has no date in it. */
const OPENING_LENGTH = 40;

export function auditFlow(
  log: ModelLog,
  errors: readonly UncaughtError[],
  ignoreErrors: readonly string[],
): Findings {
  const faults: Miss[] = log.calls().flatMap((call) => faultOfCall(call, log) ?? []);
  const warnings: string[] = [];
  for (const entry of log.entries()) {
    const { exchange, stepIndex } = entry;
    if (exchange.kind !== 'unscripted' || stepIndex === undefined) continue;
    const why = `The mock LLM refused a request${during(entry)}: ${exchange.reason}`;
    if (!exchange.request || isAppsOwn(exchange.request, entry, log)) warnings.push(why);
    else
      faults.push({
        why,
        hint: 'Script a reply for it, or list it in "mock.sideRequests" if it is the app\'s own.',
      });
  }
  for (const { message, isFromWorkbench, isAsAtLaunch } of errors) {
    const isIgnored = ignoreErrors.some((pattern) => new RegExp(pattern).test(message));
    if (isIgnored || HARMLESS.test(message)) continue;
    const text = shortened(message, 300);
    if (isFromWorkbench) warnings.push(`VS Code itself threw: ${text}`);
    else if (isAsAtLaunch) warnings.push(`As at its launch, the app threw: ${text}`);
    else
      faults.push({
        why: `The app threw an uncaught error: ${text}`,
        hint: 'If that is expected, list it in "e2e.ignoreErrors".',
      });
  }
  return {
    faults: [...new Map(faults.map((fault) => [fault.why, fault])).values()],
    warnings: [...new Set(warnings)],
  };
}

function during({ stepIndex }: LoggedExchange): string {
  return stepIndex === undefined ? '' : ` during step ${stepIndex + 1}`;
}

function faultOfCall(call: LoggedCall, log: ModelLog): Miss | undefined {
  const { exchange, name, resultPattern, result } = call;
  const hasPattern = resultPattern !== undefined;
  // A flow may skip a call, stop the reply, or end at the question whether to allow it.
  if (wasDeclined(call) || (!result && !(hasPattern && isResultDue(call, log)))) return undefined;
  // With a pattern, a flow can ask for the very error.
  const fault = faultOf(call, result && hasPattern ? { ...result, isError: false } : result);
  if (!fault) return undefined;
  return {
    why: `The call of ${shortened(name, 80)}${during(call)} ${fault}`,
    hint: hasPattern
      ? `Its "resultPattern" in the scenario "${exchange.scenarioId}" is /${resultPattern}/.`
      : 'If that is expected, give the call a "resultPattern" that matches it.',
  };
}

/** The script goes on after the call, the user did nothing more, and no retry took the turn's place. */
function isResultDue({ exchange, isAwaited, actionCount }: LoggedCall, log: ModelLog): boolean {
  const newest = log.scripted().findLast(({ turnIndex }) => turnIndex === exchange.turnIndex);
  return (
    isAwaited && exchange.status === 'completed' && actionCount === log.now.actionCount && newest === exchange
  );
}

/** It asks for a title or the like, or the user's message was answered in a request of another kind. */
function isAppsOwn(request: ChatRequest, { messageCount }: LoggedExchange, log: ModelLog): boolean {
  const answered = log.scripted(messageCount).flatMap((exchange) => exchange.request ?? []);
  if (answered.length > 0)
    return asksForALabel(request) || !answered.some((other) => isAlike(request, other));
  const beside = log.entries().filter((other) => other.messageCount === messageCount);
  // The only request after a message is the message's, whatever its words.
  return asksForALabel(request) && (messageCount === 0 || beside.length > 1);
}

function isAlike(one: ChatRequest, other: ChatRequest): boolean {
  const kindOf = ({ model, toolNames, isStreamed, messages }: ChatRequest): string => {
    const system = messages.find(({ role }) => role === 'system')?.text.slice(0, OPENING_LENGTH);
    return JSON.stringify([model, toolNames.length > 0, isStreamed !== false, system]);
  };
  return kindOf(one) === kindOf(other);
}
