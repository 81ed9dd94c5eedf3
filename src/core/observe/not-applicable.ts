import type { PageEvents, Unavailable } from '../ports/instruments.ts';
import type { UserAction } from '../scenario/user-actions.ts';

/** The reasons for a missing value that are no loss: the app or the scenario has no such thing. */
export const NOT_APPLICABLE = {
  type: 'no key was pressed while the reply streamed',
  'scroll-up': 'the user did not scroll up while the reply streamed',
  stop: 'Stop was not pressed',
  stopped: 'the reply was stopped',
  reopening: 'no chat was opened again',
  counts: 'only a counted play has it',
  short: 'the reply has too few chunks',
  marks: "the UI does not set VS Code's chat marks",
  extensionHost: 'no extension host was found',
  server: 'no process of a server was found',
} as const;

/** Why the last reply has no figure for an action. */
export function withoutAction(kind: UserAction['kind'], events: readonly PageEvents[]): Unavailable {
  if (!events.at(-1)?.plannedActions?.includes(kind)) return { unavailable: NOT_APPLICABLE[kind] };
  const reason = kind === 'scroll-up' ? 'its start had left the view' : 'enough of it showed';
  return { unavailable: `the reply was over before ${reason}` };
}
