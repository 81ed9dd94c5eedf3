import { ChatrigError } from '../../core/errors.ts';
import { pageSurface } from '../page/surfaces/page-surface.ts';
import type { ChatSelectors } from '../page/surfaces/selector-chat.ts';
import { type PageSetup, runSetup, type Surface } from '../page/surfaces/surface.ts';
import { APPROVAL_SETTINGS, openVsCodeChat } from '../vscode/chat/vscode-chat.ts';
import { type WebviewChatOptions, webviewSurface } from '../vscode/chat/webview-surface.ts';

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
      checkSettings: APPROVAL_SETTINGS,
      open: (host) => runSetup(setup, host).then(() => openVsCodeChat(host, options.participant)),
    };
  const selectors = { input: given('input', options.input), response: given('response', options.response) };
  if (options.kind !== 'webview') return pageSurface({ ...options, ...selectors }, setup);
  return webviewSurface({ ...options, ...selectors, title: given('title', options.title) }, setup);
}

function given(key: string, value: string | undefined): string {
  if (value !== undefined) return value;
  throw new ChatrigError('input', `surface.${key}: missing; expected a string.`, {
    hint: '`chatrig init` works it out from the live chat.',
  });
}
