/** The window around the chat, as a user sees and works it. */
export interface Ui {
  /** Also gives what each of the CSS `selectors` matches. */
  read(selectors: readonly string[]): Promise<UiTree>;
  /**
   * `ref` is from the newest tree. Resolves to what is in the way, such as an element in front, if anything is.
   * Nothing has been clicked then, so it is safe to try again. With `text`, the pointer goes to those words in the
   * element, not to its middle.
   */
  act(action: UiAction, ref: string, text?: TextTarget): Promise<string | undefined>;
  /** For a dropdown with `options`: selects the one of this name. Resolves as `act` does. */
  selectOption(ref: string, name: string): Promise<string | undefined>;
  /** A key by its `KeyboardEvent.key`, after any modifiers: `Control+Shift+P`. */
  press(key: string): Promise<void>;
  /** Loads the window again, with whatever the app has stored. */
  reload(): Promise<void>;
  /** Those since the first call, but for any that come while VS Code loads again. */
  uncaughtErrors(): Promise<readonly UncaughtError[]>;
  /** One at a time. */
  record(): Promise<UiRecording>;
  /** Only VS Code has one. */
  readonly workbench?: Workbench;
}

export type UiAction = 'click' | 'right-click' | 'double-click' | 'focus' | 'hover';

/** A path is relative to the workspace. Each action resolves to what is in the way, if anything is. */
export interface Workbench {
  /** The files at this path, or failing that, those whose paths end with it. */
  findFiles(path: string): Promise<readonly string[]>;
  /** Absent if it cannot be read, or lies outside the workspace. */
  readFile(path: string): Promise<{ readonly saved: string; readonly unsaved?: string } | undefined>;
  openFile(path: string): Promise<string | undefined>;
  /** Whole lines of the active editor, counted from 1. The editor takes the focus. */
  selectLines(first: number, last: number): Promise<string | undefined>;
  /** The active editor's context menu, with its selection left as it is. */
  openEditorMenu(): Promise<string | undefined>;
}

export interface UncaughtError {
  readonly message: string;
  /** VS Code's own code threw it, and no extension's. */
  readonly isFromWorkbench?: boolean;
  /** The app had thrown the same before anyone asked. */
  readonly isAsAtLaunch?: boolean;
}

/** Words that stand in an element with no element of their own. */
export interface TextTarget {
  readonly words: string;
  /** How many of the element's pieces of text have these words before the one that is meant. */
  readonly earlierCount: number;
}

export interface UiTree {
  /** The accessibility tree of every frame, without what only a screen reader gets. */
  readonly elements: readonly UiElement[];
  /** For each selector that was asked for, its visible matches. Null for one that is not valid. */
  readonly matches?: ReadonlyMap<string, readonly UiElement[] | null>;
}

export interface UiElement {
  /** An ARIA role, `text` for a bare piece of text, or `editor` for an open file. */
  readonly role: string;
  readonly name?: string;
  /** Its own text, without that of its children. */
  readonly text?: string;
  /** For the new side of a diff editor: the lines that are marked as added. */
  readonly addedText?: string;
  /** What shows under the pointer, which may be all that tells one icon from another. */
  readonly tooltip?: string;
  readonly disabled?: boolean;
  readonly checked?: boolean | 'mixed';
  readonly selected?: boolean;
  /** Set for a dropdown whose list the system draws, where no click reaches. */
  readonly options?: readonly UiElement[];
  /** A control that cannot be seen, but may show under the pointer. */
  readonly transparent?: boolean;
  /** Absent where it cannot be acted on. It differs from launch to launch. */
  readonly ref?: string;
  readonly children?: readonly UiElement[];
}

export interface UiRecording {
  /** Ends the recording and writes it to `folder`, with the notes by their file names. Never rejects. */
  keep(folder: string, notes: Readonly<Record<string, string>>): Promise<readonly KeptFile[]>;
  /** Ends the recording, unless it has been kept. Never rejects. */
  discard(): Promise<void>;
}

export type KeptFile = { readonly kind: string } & ({ readonly path: string } | { readonly missing: string });
