import { ChatrigError } from '../../../core/errors.ts';
import { PageSurface } from './page-surface.ts';
import type { ChatSelectors } from './selector-chat.ts';
import { type PageSetup, runSetup, type Surface } from './surface.ts';
import { VsCodeChatSurface } from './vscode-chat.ts';
import { type WebviewChatOptions, WebviewSurface } from './webview-surface.ts';

/** The selectors are missing in a config that `init` has yet to complete. */
export type SurfaceOptions = { readonly setup?: PageSetup } & (
  | { readonly kind: 'vscode-chat'; readonly participant?: string }
  | ({ readonly kind?: 'page' } & Partial<ChatSelectors>)
  | ({ readonly kind: 'webview' } & Partial<WebviewChatOptions>)
);

export const DEMO_SURFACE: SurfaceOptions = {
  kind: 'page',
  input: '#prompt',
  response: '.assistant',
  busy: 'main[aria-busy=true]',
  newChat: '#new',
  stop: '#stop',
  chatList: 'nav button',
};

export function surfaceFor(options: SurfaceOptions): Surface {
  const { setup } = options;
  if (options.kind === 'vscode-chat')
    return {
      open: (host) => runSetup(setup, host).then(() => new VsCodeChatSurface(options.participant).open(host)),
    };
  const selectors = { input: given('input', options.input), response: given('response', options.response) };
  if (options.kind !== 'webview') return new PageSurface({ ...options, ...selectors }, setup);
  return new WebviewSurface({ ...options, ...selectors, title: given('title', options.title) }, setup);
}

function given(key: string, value: string | undefined): string {
  if (value !== undefined) return value;
  throw new ChatrigError('input', `surface.${key}: missing; expected a string.`, {
    hint: '`chatrig init` works it out from the live chat.',
  });
}
