// Assertions on what passed between the app and the model, since the newest message.
import { type Assertion, isWithin } from './command.ts';
import type { Miss } from './find-element.ts';
import { hasText, hasWords, shortened } from './labels.ts';
import { type LoggedCall, type ModelLog, wasDeclined } from './model-log.ts';
import { formatCount } from './plan-line.ts';

export function checkRequest({ subject: { name }, isNegated }: Assertion, log: ModelLog): Miss | undefined {
  const requests = log.scripted().flatMap(({ request }) => request ?? []);
  if (requests.length === 0) return { why: 'The mock has answered no request since the newest message.' };
  const messages = requests.flatMap((request) => request.messages);
  const having = messages.find(({ text }) => hasText(text, name));
  if (Boolean(having) !== Boolean(isNegated)) return undefined;
  const what = JSON.stringify(name);
  if (having) return { why: `The request contains ${what}, in a message of the role "${having.role}".` };
  const prompt = messages.findLast(({ role }) => role === 'user')?.text ?? '';
  return {
    why: `The request does not contain ${what}.`,
    hint: `Its newest message from the user ends: ${JSON.stringify(prompt.slice(-300))}`,
  };
}

/** The mock asks for a call whatever the app does, so only a result shows that it was made. */
export function checkTool({ subject: { name }, text, count }: Assertion, log: ModelLog): Miss | undefined {
  const asked = log.calls().filter(({ messageCount }) => messageCount === log.now.messageCount);
  const results = asked.flatMap((logged) =>
    isOfTool(logged, name) && !wasDeclined(logged) ? (logged.result ?? []) : [],
  );
  const tool = `The tool ${JSON.stringify(name)}`;
  const offered = log.scripted().flatMap(({ request }) => request?.toolNames ?? []);
  const states = asked.map(
    (logged) =>
      `${shortened(logged.name, 80)}${logged.result ? (wasDeclined(logged) ? ' (declined)' : '') : ' (no result)'}`,
  );
  const hint = `Since the newest message, the mock asked for: ${states.join(', ') || 'no call'}.`;
  const misspelt = offered.find((each) => each.toLowerCase().endsWith(name.toLowerCase()));
  // "Not called" would hold for any name that no tool has.
  if (misspelt && !offered.some((each) => each.toLowerCase() === name.toLowerCase()))
    return { why: `No tool is named ${JSON.stringify(name)}.`, hint: `Did you mean "${misspelt}"?` };
  if (count) {
    if (isWithin(results.length, count)) return undefined;
    return { why: `${tool} was called ${results.length} times, not ${formatCount(count)}.`, hint };
  }
  if (results.length === 0) return { why: `${tool} was not called.`, hint };
  if (text === undefined || results.some(({ content }) => hasText(content, text))) return undefined;
  const instead = results.map(({ content }) => JSON.stringify(shortened(content, 300))).join(', ');
  return { why: `${tool} did not return ${JSON.stringify(text)}.`, hint: `It returned: ${instead}` };
}

function isOfTool({ name, isInText }: LoggedCall, tool: string): boolean {
  return isInText ? hasWords(name, tool) : name.toLowerCase() === tool.toLowerCase();
}
