/** Defects that only one built-in scenario brings out, with the metric that then regresses. */
export const SCENARIO_DEFECTS = [
  ['ascii-only', 'other-scripts', 'replyMismatchPercent'],
  ['slow-tables', 'tables', 'mainThreadCpuMs'],
  ['slow-maths', 'maths', 'mainThreadCpuMs'],
  ['thread-typing', 'type-in-long-thread', 'keystrokeLatencyP95Ms'],
  ['slow-reopen', 'reopen-long-chat', 'timeToReopen'],
  ['background-work', 'two-chats', 'mainThreadCpuMs'],
];
