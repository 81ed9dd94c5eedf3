import type { HeapId, HolderGrowth } from '../../../core/ports/memory.ts';
import type { HeapGrowth } from '../../heap/compare-snapshots.ts';
import type { CodePlace } from '../../heap/heap-graph.ts';
import type { RetainerStep, Value } from '../../heap/retainer-path.ts';
import type { OriginalName, ScriptIndex } from '../../source-maps/script-index.ts';
import type { DevToolsLink } from '../cdp/devtools-link.ts';

type Scripts = (scriptId: string) => ScriptIndex | undefined;

interface Named {
  readonly name: string;
  readonly source: string | undefined;
  readonly isGuess?: boolean;
}

interface NamedStep {
  readonly step: RetainerStep;
  readonly value: Named;
  readonly slot: Named;
}

const MAX_SLOT = 40;

export function scriptsIn(growth: readonly HeapGrowth[]): string[] {
  return growth
    .filter(({ owner }) => owner === 'app')
    .flatMap(({ path, callback }) => [...path, callback])
    .flatMap((value) => value?.place?.scriptId ?? []);
}

/** Puts what the snapshots show into the words of the code that people wrote. */
export function nameGrowth(
  heap: HeapId,
  growth: HeapGrowth,
  events: readonly string[],
  scripts: Scripts,
): HolderGrowth {
  const { path, endsInEntry, callback: _, holderId: __, ...figures } = growth;
  const steps = nameSteps(path, scripts);
  const callback = growth.callback && nameValue(growth.callback, scripts);
  const holders = endsInEntry ? steps.slice(0, -1) : steps;
  const entry = endsInEntry ? steps.at(-1) : undefined;
  // A variable is itself the holder; a property that differs from entry to entry is only a key.
  const slotted = entry && (entry.step.via === 'variable' || growth.count < 2) ? steps : holders;
  const where = describeHolder(slotted);
  const declared = slotted.flatMap(({ slot, value }) => [slot.source, value.source]).findLast(Boolean);
  const what = entry?.value.name ?? 'data';
  const called = callback?.name ?? 'a callback';
  const event = events.join(', ') || 'unknown';
  const target = (holders.at(-1)?.value.name ?? '')
    .replace(/^Window$/, 'window')
    .replace(/^HTMLDocument$/, 'document');
  const names: Record<HolderGrowth['kind'], string> = {
    listener: `"${event}" listener on ${target}`,
    timer: `timer that calls ${called}`,
    observer: `${what} that calls ${called}`,
    subscribers: `subscriber ${called} in ${where}`,
    'detached-dom': `detached DOM in ${where}`,
    'blank-elements': what,
    collection: `${what} in ${where}`,
    objects: `${what} in ${where}`,
  };
  const isCallback = ['listener', 'timer', 'observer', 'subscribers'].includes(growth.kind);
  const source = (isCallback ? callback?.source : undefined) ?? declared ?? entry?.value.source;
  const sureSource = isCallback ? callback?.source : sourceOfHolder(slotted);
  return {
    ...figures,
    heap,
    owner: isProbes(growth.callback?.place, scripts) ? 'harness' : growth.owner,
    name: names[growth.kind],
    classes: growth.classes.map((each) => ({
      ...each,
      name: steps.find(({ step }) => !step.isFunction && step.name === each.name)?.value.name ?? each.name,
    })),
    path: steps.map(describeStep),
    source,
    isSourceGuessed: source !== sureSource || undefined,
    events: events.length > 0 ? events : undefined,
    listener: growth.kind === 'listener' ? { event, target, handler: called } : undefined,
  };
}

/** A server's files are named from its working folder, which differs from build to build. */
export async function fromItsFolder(
  link: DevToolsLink,
  named: readonly HolderGrowth[],
): Promise<HolderGrowth[]> {
  const { result } = await link.send('Runtime.evaluate', { expression: 'globalThis.process?.cwd?.()' });
  const folder = `${String(result.value ?? '')
    .replaceAll('\\', '/')
    .replace(/^\//, '')}/`;
  const within = (text: string): string => (folder === '/' ? text : text.replace(folder, ''));
  return named.map((each) => ({
    ...each,
    source: each.source && within(each.source),
    path: each.path.map(within),
  }));
}

function isProbes(place: CodePlace | undefined, scripts: Scripts): boolean {
  return place !== undefined && scripts(place.scriptId)?.url.startsWith('chatrig:') === true;
}

function nameSteps(path: readonly RetainerStep[], scripts: Scripts): NamedStep[] {
  return path.map((step, index) => {
    // The function before a variable shares its scope, so it is in the same script.
    const near = step.via === 'variable' ? (path[index - 1]?.place ?? step.place) : undefined;
    const declared = near && scripts(near.scriptId)?.variableNear(step.slot, step.name, near);
    return {
      step,
      value: nameValue(step, scripts),
      slot: { ...named(declared, step.slot.slice(0, MAX_SLOT)), isGuess: declared?.isGuess },
    };
  });
}

function nameValue({ isFunction, name, place }: Value, scripts: Scripts): Named {
  const script = place && scripts(place.scriptId);
  if (!script) return { name: isFunction ? `${name || '(anonymous)'}()` : name, source: undefined };
  if (!isFunction) return named(script.classAt(name, place), name);
  const found = named(script.functionAt(name, place.lineNumber, place.columnNumber), name);
  return { ...found, name: `${found.name}()` };
}

function named(original: OriginalName | undefined, runningName: string): Named {
  return { name: original?.name ?? runningName, source: original && `${original.file}:${original.line}` };
}

/** The last named slot, with the class that has it: `ReplyArchive.tokenScores`, or a variable's `cache`. */
function describeHolder(steps: readonly NamedStep[]): string {
  const last = steps.at(-1);
  const index = steps.findLastIndex(({ slot }) => slot.name !== '');
  const slotted = steps[index];
  if (!slotted || index < steps.length - 3) return last?.value.name ?? 'the heap';
  if (slotted.step.via === 'variable') return slotted.slot.name;
  const owner = steps[index - 1];
  const isPlain = owner !== undefined && /^(?:Object|\{.*)$/.test(owner.value.name) && owner.slot.name !== '';
  return `${(isPlain ? owner.slot.name : owner?.value.name) ?? ''}.${slotted.slot.name}`;
}

/** Where the last named slot is known to be declared. Any other source is only of something on the way. */
function sourceOfHolder(steps: readonly NamedStep[]): string | undefined {
  const index = steps.findLastIndex(({ slot }) => slot.name !== '');
  const { step, slot } = steps[index] ?? {};
  if (step?.via === 'variable') return slot?.isGuess ? undefined : slot?.source;
  return steps[index - 1]?.value.source;
}

function describeStep({ step, value, slot }: NamedStep): string {
  const links: Record<RetainerStep['via'], string> = {
    variable: `variable ${slot.name}: `,
    property: `.${slot.name}: `,
    entry: 'entry: ',
    listener: 'listener: ',
    timer: 'timer: ',
    internal: '',
  };
  const source = slot.source ?? value.source;
  return `${links[step.via]}${value.name}${source ? ` (${source})` : ''}`;
}
