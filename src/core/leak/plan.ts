import { ChatrigError } from '../errors.ts';
import { abridge } from '../play/abridge.ts';
import { promptsOf } from '../play/script.ts';
import { builtInScenarios } from '../scenario/built-in/index.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { playedIn, type StoredLeakCheck } from './baseline-findings.ts';
import type { LeakMethod, LeakMode, LeakPlan } from './events.ts';

export const DEFAULT_THRESHOLD_MB = { cycle: 10, message: 2 } as const;

const MIN_MESSAGES = 10;

/** What takes the place of cycles where a new chat reloads the page, as that would free each cycle's leak. */
export function inOneConversation({ mode, thresholdMB }: LeakMethod, messagesInRound: number): LeakMethod {
  const { cycle, message } = DEFAULT_THRESHOLD_MB;
  return {
    mode: { unit: 'message', count: Math.max(MIN_MESSAGES, (mode.count ?? 1) * messagesInRound) },
    thresholdMB: (thresholdMB * message) / cycle,
  };
}

interface LeakChoices {
  readonly iterations?: number;
  readonly messages?: number;
  readonly thresholdMB?: number;
  readonly whole?: boolean;
  /** The path of the stored check. */
  readonly baseline?: string;
}

export function leakMethodOf({ iterations, messages, thresholdMB }: LeakChoices): LeakMethod {
  const mode: LeakMode =
    messages === undefined ? { unit: 'cycle', count: iterations } : { unit: 'message', count: messages };
  return { mode, thresholdMB: thresholdMB ?? DEFAULT_THRESHOLD_MB[mode.unit] };
}

type Work = Pick<LeakPlan, 'mode' | 'scenarios' | 'abridged'>;

/** What a check plays, and how. Throws unless a stored baseline did the same work. */
export function leakWorkOf(
  choices: LeakChoices,
  {
    scenarios: known,
    askedByName,
  }: { readonly scenarios: readonly Scenario[]; readonly askedByName: boolean },
  stored: StoredLeakCheck | undefined,
): { work: Work & LeakMethod; played: Scenario[] } {
  const isUnasked = (scenario: Scenario): boolean => !askedByName && builtInScenarios.includes(scenario);
  // A built-in scenario that is newer than the stored check is left out, so that the two still match.
  const chosen = known.filter((each) => !stored || !isUnasked(each) || stored.scenarios.includes(each.id));
  const scenarios = chosen.map((each) => (isUnasked(each) && !choices.whole ? abridge(each) : each));
  for (const scenario of scenarios) promptsOf(scenario);
  const asked = leakMethodOf(choices);
  // That check had no New Chat control, and so stayed in one conversation.
  const followsStored = stored?.resetReloads && stored.mode.unit === 'message' && asked.mode.unit === 'cycle';
  const work = {
    ...(followsStored ? { ...inOneConversation(asked, 1), mode: stored.mode } : asked),
    scenarios: scenarios.map(({ id }) => id),
    abridged: scenarios.filter((scenario) => !chosen.includes(scenario)).map(({ id }) => id),
  };
  if (stored && described(stored) !== described(work)) {
    const message = `${choices.baseline} is a check of ${described(stored)}, and this is one of ${described(work)}.`;
    const hint = 'Give both the same --scenario, --messages and --whole, or use --baseline-build.';
    throw new ChatrigError('usage', message, { hint });
  }
  return { work, played: scenarios.filter(({ id }) => !stored || playedIn(stored).includes(id)) };
}

function described({ mode, scenarios, abridged }: Work): string {
  const ids = scenarios.map((id) => (abridged.includes(id) ? `${id} (abridged)` : id));
  return `${mode.unit === 'cycle' ? 'cycles' : `${mode.count} messages`} of ${ids.join(', ')}`;
}
