import type { Failure } from '../../../core/play/failure.ts';
import { html, type Markup } from './markup.ts';

export function failureHtml({ title, hint, screenshot, log }: Failure & { readonly title: string }): Markup {
  return html`<p><strong class="bad">Failed:</strong> ${title} ${hint} ${screenshot && fileLink(screenshot)}</p>
${log && html`<details><summary>Recent log</summary><pre>${log}</pre></details>`}`;
}

/** The leading "./" keeps any name from being read as a scheme. */
export function fileLink(path: string): Markup {
  return html`<a href="./${path.split('/').map(encodeURIComponent).join('/')}">${path}</a>`;
}
