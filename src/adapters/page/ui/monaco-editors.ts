/** What one Monaco editor shows. Its text is in no accessibility snapshot. */
export interface EditorText {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  /** It is in VS Code's editor area, and neither a chat's input or code block nor the old side of a diff. */
  readonly isFile: boolean;
  readonly text: string;
  /** Set for the new side of a diff. */
  readonly addedText?: string;
}

/** Runs in the page. Only the lines that are drawn are there to be read. */
export function readEditors(): EditorText[] {
  const CONTENT = ':scope > .overflow-guard > .monaco-scrollable-element > .lines-content';
  return [...document.querySelectorAll<HTMLElement>('.monaco-editor')].flatMap((editor) => {
    const { x, y, width, height } = editor.getBoundingClientRect();
    if (!editor.checkVisibility({ visibilityProperty: true }) || width < 50 || height < 5 || x < 0) return [];
    // Line elements are reused, so only their offsets give their order.
    const lines = [...editor.querySelectorAll<HTMLElement>(`${CONTENT} > .view-lines > .view-line`)].sort(
      (one, other) => Number.parseFloat(one.style.top) - Number.parseFloat(other.style.top),
    );
    const addedTops = [...editor.querySelectorAll(`${CONTENT} > .view-overlays .line-insert`)].map(
      (mark) => mark.parentElement?.style.top,
    );
    const added = lines.filter(({ style }) => addedTops.includes(style.top));
    const isFile =
      editor.closest('.part.editor') !== null &&
      editor.closest('.interactive-session, .review-widget, .editor.original') === null;
    const isNewSide = editor.closest('.monaco-diff-editor .editor.modified') !== null;
    const [text = '', addedText] = [lines, added].map((some) =>
      some.map((line) => line.textContent).join('\n'),
    );
    return [{ x, y, width, isFile, text, ...(isFile && isNewSide && { addedText }) }];
  });
}
