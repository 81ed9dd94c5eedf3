import type { ProfiledFunction } from '../../../core/ports/instruments.ts';
import type { OriginalFunction } from '../../source-maps/script-index.ts';

export interface CallFrame {
  readonly functionName: string;
  readonly scriptId: string;
  readonly url: string;
  readonly lineNumber: number;
  readonly columnNumber: number;
}

export interface CpuProfile {
  readonly nodes: readonly {
    readonly id: number;
    readonly callFrame: CallFrame;
    readonly children?: readonly number[];
  }[];
  readonly samples?: readonly number[];
  readonly timeDeltas?: readonly number[];
}

const BROWSER_WORK = new Set(['(program)', '(garbage collector)']);
const WASM_URL = /^wasm:|^data:application\/wasm|\.wasm(?:[?#]|$)/;
/** What V8 calls its own wrappers, and the functions of a module whose names were stripped. */
const WASM_STAND_IN_NAME = /^(?:wasm-function\[\d+\]$|\$func\d+$|js-to-wasm|wasm-to-js)/;

/** Frames with no address are built-ins, the browser's own work or code that Playwright put in. */
export function isAppFrame(frame: CallFrame): boolean {
  return frame.url !== '' && !frame.url.startsWith('chatrig:') && !isWasm(frame);
}

function isWasm({ url, functionName }: CallFrame): boolean {
  return WASM_URL.test(url) || WASM_STAND_IN_NAME.test(functionName);
}

/** A WebAssembly module's address tells nothing of its package, so it counts as part of the code that calls it. */
function ownerWithin(parent: OriginalFunction | undefined, frame: CallFrame): OriginalFunction | undefined {
  const { functionName: name } = frame;
  if (!parent || !isWasm(frame) || name === '' || WASM_STAND_IN_NAME.test(name)) return parent;
  return { ...parent, name, key: `${parent.package ?? ''} wasm ${name}` };
}

/** Sums a profile by function. A built-in's time, a forced layout's too, goes to the function that called it. */
export function profiledFunctions(
  profile: CpuProfile,
  thread: string,
  resolve: (frame: CallFrame) => OriginalFunction,
): ProfiledFunction[] {
  const selfMs = new Map<number, number>();
  for (const [index, id] of (profile.samples ?? []).entries()) {
    // A delta is the time before its sample, so a sample lasts for the next one.
    selfMs.set(id, (selfMs.get(id) ?? 0) + Math.max(0, profile.timeDeltas?.[index + 1] ?? 0) / 1000);
  }

  const nodes = new Map(profile.nodes.map((node) => [node.id, node]));
  const totals = new Map<string, { owner: OriginalFunction; selfMs: number; callers: Map<string, number> }>();
  const browser: ProfiledFunction[] = [];
  const pending: { id: number; owner?: OriginalFunction; caller?: OriginalFunction }[] = profile.nodes
    .slice(0, 1)
    .map(({ id }) => ({ id }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const node = nodes.get(next.id);
    if (!node || node.callFrame.url.startsWith('chatrig:')) continue;
    const ms = selfMs.get(node.id) ?? 0;
    const name = node.callFrame.functionName;
    if (BROWSER_WORK.has(name)) browser.push({ key: `${thread} ${name}`, name, thread, selfMs: ms });
    // Node's own modules are built-ins too, once the app has called them.
    const isNodes = node.callFrame.url.startsWith('node:') && next.owner?.file.startsWith('node:') === false;
    const owner =
      isAppFrame(node.callFrame) && !isNodes
        ? resolve(node.callFrame)
        : ownerWithin(next.owner, node.callFrame);
    const caller = owner?.package === next.owner?.package ? next.caller : next.owner;
    for (const id of node.children ?? []) pending.push({ id, owner, caller });
    if (!owner || ms === 0) continue;
    const total = totals.get(owner.key) ?? { owner, selfMs: 0, callers: new Map<string, number>() };
    totals.set(owner.key, total);
    total.selfMs += ms;
    const from =
      caller && owner.package !== undefined ? `${caller.name} (${caller.file}:${caller.line})` : '';
    total.callers.set(from, (total.callers.get(from) ?? 0) + ms);
  }

  const functions = [...totals.values()].map(({ owner, selfMs: ms, callers }): ProfiledFunction => {
    const [calledFrom] = [...callers].reduce((max, each) => (each[1] > max[1] ? each : max));
    return {
      ...owner,
      key: `${thread} ${owner.key}`,
      thread,
      selfMs: ms,
      calledFrom: calledFrom || undefined,
    };
  });
  return [...functions, ...browser];
}
