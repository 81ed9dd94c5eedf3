import type { Unsubscribe } from './core/ports/webview-channel.ts';
import { listenForType } from './core/webview/typed-messages.ts';
import { listenToExtension, type VsCodeApi, vsCodeApi } from './webview-client/vscode-api-channel.ts';

export type { MessageOf } from './core/webview/typed-messages.ts';

type AnyProtocol = Record<string, unknown>;

/** A webview's view of its extension. Each protocol maps a message's type to its value. */
export interface HostApi<Incoming = AnyProtocol, Outgoing = AnyProtocol, State = unknown>
  extends Pick<VsCodeApi<State>, 'getState' | 'setState'> {
  on<Type extends keyof Incoming & string>(
    type: Type,
    listener: (value: Incoming[Type]) => void,
  ): Unsubscribe;
  /** Posts `{ type, value }`. */
  emit<Type extends keyof Outgoing & string>(
    type: Type,
    ...value: undefined extends Outgoing[Type] ? [value?: Outgoing[Type]] : [value: Outgoing[Type]]
  ): void;
}

/** Unlike `acquireVsCodeApi`, it may be called any number of times. */
export function connectToHost<Incoming = AnyProtocol, Outgoing = AnyProtocol, State = unknown>(): HostApi<
  Incoming,
  Outgoing,
  State
> {
  const api = vsCodeApi() as VsCodeApi<State>;
  return {
    on: (type, listener) =>
      listenForType({ listen: listenToExtension }, type, listener as (value: unknown) => void),
    emit: (type, ...[value]) => api.postMessage(value === undefined ? { type } : { type, value }),
    getState: () => api.getState(),
    setState: (state) => api.setState(state),
  };
}
