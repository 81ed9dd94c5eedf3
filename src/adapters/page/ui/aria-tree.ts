import { CONTROL_ROLES } from '../../../core/e2e/roles.ts';
import type { UiElement } from '../../../core/ports/ui.ts';
import type { Concealed, ControlDetails } from '../in-page/ui-reader.ts';
import type { EditorText } from './monaco-editors.ts';

interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A node of Playwright's accessibility snapshot. */
interface AriaNode {
  readonly role: string;
  readonly name?: string;
  readonly text?: string;
  readonly disabled?: boolean;
  readonly checked?: boolean | 'mixed';
  readonly selected?: boolean;
  readonly ref?: string;
  readonly box?: Box;
  readonly children?: readonly (AriaNode | string)[];
}

/** What was read from the page beside that snapshot. */
export interface PageDetails {
  readonly editors: readonly EditorText[];
  readonly concealed: readonly Concealed[];
  readonly controls: readonly ControlDetails[];
}

/** No layout scrolls this far sideways; pages park their announcements there. */
const FAR_LEFT_PX = -5_000;

/** Playwright's snapshot as the core's elements, with each editor's text in its place. */
export function elementsOf(tree: unknown, { editors, concealed, controls }: PageDetails): UiElement[] {
  const unplaced = new Set(editors);
  const convert = (node: AriaNode | string): UiElement[] => {
    if (typeof node === 'string') return [{ role: 'text', text: node }];
    const hidden = concealedAs(node, concealed);
    // A transparent control stays to be acted on, as it may show when the pointer comes.
    if (isForScreenReaders(node) || (hidden && !(hidden.isReachable && isControl(node)))) return [];
    const { role, name, text, disabled, checked, selected, ref } = node;
    const editor = role === 'code' ? [...unplaced].find((one) => isAt(one, node.box)) : undefined;
    if (editor) unplaced.delete(editor);
    const children = node.children?.flatMap(convert);
    return [
      {
        role,
        name,
        text,
        disabled,
        checked,
        selected,
        ref,
        ...detailsOf(node, controls),
        children,
        ...(hidden && { transparent: true }),
        ...(editor && shown(editor)),
      },
    ];
  };
  const elements = (tree as readonly AriaNode[]).flatMap(convert);
  // One that moved between the two looks is on screen all the same.
  return [...elements, ...[...unplaced].map(shown)];
}

function detailsOf(node: AriaNode, controls: readonly ControlDetails[]): Partial<UiElement> {
  const there =
    isControl(node) || node.role === 'listbox' ? controls.filter((one) => isAt(one, node.box)) : [];
  // Another frame may have a control in the same place.
  const { tooltip, options, text } =
    there.find(({ label }) => label.includes(node.name ?? '')) ?? there[0] ?? {};
  return { ...(tooltip && tooltip !== node.name && { tooltip }), ...(options && { options, text }) };
}

function shown({ isFile, text, addedText }: EditorText): UiElement {
  return { role: isFile ? 'editor' : 'code', text, addedText };
}

/** Such text stays after the thing it announced has gone, and would pass for visible. */
function isForScreenReaders({ role, box }: AriaNode): boolean {
  if (!box) return false;
  const isClipped = box.width === 1 && box.height === 1 && !['textbox', 'checkbox', 'radio'].includes(role);
  return isClipped || box.x + box.width < FAR_LEFT_PX;
}

function isControl({ role }: AriaNode): boolean {
  return CONTROL_ROLES.includes(role) && role !== 'listitem';
}

/** One thing may be fading out in the very place of another, so the place alone does not tell. */
function concealedAs(node: AriaNode, concealed: readonly Concealed[]): Concealed | undefined {
  const there = concealed.filter((one) => isAt(one, node.box));
  if (there.length === 0) return undefined;
  const has = (whole: string, part = ''): boolean =>
    part.trim() !== '' && whole.replace(/\s/g, '').includes(part.replace(/\s/g, '').slice(0, 100));
  if (node.role === 'iframe') return there.find(({ isAlone }) => isAlone);
  if (isControl(node))
    return there.find(({ isAlone, label }) => isAlone || has(label, node.name ?? firstTextIn(node)));
  return there.find(({ text }) => has(text, firstTextIn(node)));
}

function firstTextIn(node: AriaNode | string): string | undefined {
  if (typeof node === 'string') return node;
  return node.text ?? node.children?.map(firstTextIn).find(Boolean) ?? node.name;
}

function isAt({ x, y, width }: Omit<Box, 'height'>, box: Box | undefined): boolean {
  return box !== undefined && Math.hypot(x - box.x, y - box.y, width - box.width) < 2;
}
