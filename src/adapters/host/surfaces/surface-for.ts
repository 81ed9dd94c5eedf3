import { type PageSetup, PageSurface } from './page-surface.ts';
import type { ChatSelectors } from './selector-chat.ts';
import type { Surface } from './surface.ts';
import { VsCodeChatSurface } from './vscode-chat.ts';
import { type WebviewChatOptions, WebviewSurface } from './webview-surface.ts';

export type SurfaceOptions =
  | { readonly kind: 'vscode-chat' }
  | ({ readonly kind: 'page'; readonly setup?: PageSetup } & ChatSelectors)
  | ({ readonly kind: 'webview' } & WebviewChatOptions);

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
  if (options.kind === 'webview') return new WebviewSurface(options);
  return options.kind === 'page' ? new PageSurface(options, options.setup) : new VsCodeChatSurface();
}
