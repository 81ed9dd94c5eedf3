import type { Unsubscribe, WebviewChannel } from '../ports/webview-channel.ts';

/** The messages of a protocol, given as an interface that maps each type to its value. */
export type MessageOf<Protocol> = {
  [Type in keyof Protocol]: undefined extends Protocol[Type]
    ? { readonly type: Type; readonly value?: Protocol[Type] }
    : { readonly type: Type; readonly value: Protocol[Type] };
}[keyof Protocol];

/** Hears the value of each `{ type, value }` message of one type. */
export function listenForType(
  channel: Pick<WebviewChannel, 'listen'>,
  type: string,
  listener: (value: unknown) => void,
): Unsubscribe {
  return channel.listen((message) => {
    if (typeOf(message) === type) listener((message as { value?: unknown }).value);
  });
}

export function typeOf(message: unknown): unknown {
  return (message as { type?: unknown } | null | undefined)?.type;
}
