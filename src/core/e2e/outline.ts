import type { UiElement, UiTree } from '../ports/ui.ts';
import { shownLabel } from './labels.ts';

/** Their names are written for screen readers, and may hold a whole message that was never drawn. */
const NAMED_APART_FROM_CONTENT = ['listitem', 'article', 'document'];

export function* allIn(elements: readonly UiElement[] = []): Generator<UiElement> {
  for (const element of elements) {
    yield element;
    yield* allIn(element.children);
  }
}

/** The text that a reader finds in these elements, in order. */
export function textOf(elements: readonly UiElement[] = []): string {
  return [...allIn(elements)]
    .map(({ text, name, children }) => text ?? (children?.length ? '' : (name ?? '')))
    .join(' ');
}

/** The names that count as visible although they are not text, such as that of a button with an icon. */
export function namesIn(elements: readonly UiElement[]): string[] {
  return [...allIn(elements)].flatMap(({ role, name, tooltip }) =>
    NAMED_APART_FROM_CONTENT.includes(role) ? [] : [name, tooltip].filter((text) => text !== undefined),
  );
}

/** What a field holds, or a dropdown is set to. */
export function valueIn(element: UiElement): string {
  const options = [...allIn(element.children)].filter(({ role }) => role === 'option');
  if (options.length > 0) return textOf(options.filter(({ selected }) => selected));
  // A button that opens a menu shows its value as its name.
  if (element.role === 'button') return textOf([element]);
  return element.text ?? textOf(element.children);
}

/** The snapshot as indented text, for people and models. */
export function outlineOf(elements: readonly UiElement[] = [], depth = 0): string {
  return elements
    .map(({ role, children, disabled, checked, tooltip, addedText, ...element }) => {
      const [name, text] = [shownLabel(element.name ?? ''), shownLabel(element.text ?? '')];
      if (!name && !text && !tooltip && ['generic', 'text', 'img'].includes(role))
        return outlineOf(children, depth);
      const head = [role === 'generic' && !name ? 'text' : role, name && JSON.stringify(name)];
      const marks = [
        disabled && '[disabled]',
        checked === true && '[checked]',
        tooltip && `[tooltip ${JSON.stringify(shownLabel(tooltip))}]`,
        addedText && `[adds ${JSON.stringify(shownLabel(addedText))}]`,
      ];
      const line = `- ${[...head, ...marks].filter(Boolean).join(' ')}${text && `: ${text}`}`;
      return `${'  '.repeat(depth)}${line}\n${outlineOf(children, depth + 1)}`;
    })
    .join('');
}

/** What each open dialog says. One that nobody expected is the usual reason that a step fails. */
export function dialogsIn({ elements }: UiTree): string[] {
  return [...allIn(elements)]
    .filter(({ role }) => role === 'dialog' || role === 'alertdialog')
    .map((dialog) => shownLabel(textOf([dialog])) || shownLabel(dialog.name ?? ''));
}
