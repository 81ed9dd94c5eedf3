/** The whole window of a host, as a user sees and works it. */
export interface Ui {
  snapshot(): Promise<UiSnapshot>;
  /**
   * `ref` is from the newest snapshot. Resolves to the obstacle, such as an element in front, if there
   * is one. Nothing has been clicked then, so it is safe to try again. With `text`, the pointer goes to
   * those words in the element, not to its middle.
   */
  act(action: UiAction, ref: string, text?: TextTarget): Promise<string | undefined>;
  /** Resolves to false if the chat's input does not take the focus. */
  focusChatInput(): Promise<boolean>;
  /** Sends what is in the chat's input, as this chat does. Resolves to the obstacle, if there is one. */
  submit(): Promise<string | undefined>;
  /** Types into whatever has the focus. */
  type(text: string): Promise<void>;
  /** A key by its `KeyboardEvent.key`, after any modifiers: `Control+Shift+P`. */
  press(key: string): Promise<void>;
  /** One at a time. */
  record(): Promise<UiRecording>;
}

export type UiAction = 'click' | 'focus' | 'hover';

/** Words that stand in an element with no element of their own. */
export interface TextTarget {
  readonly words: string;
  /** How many of the element's pieces of text have these words before the one that is meant. */
  readonly earlierCount: number;
}

export interface ChatState {
  /** The newest reply. Its id tells it from an earlier one with the same text. */
  readonly reply: { readonly id: string; readonly text: string } | undefined;
  /** A reply is under way. */
  readonly busy: boolean;
  /** Absent while the chat's input is not shown. */
  readonly input: { readonly disabled: boolean } | undefined;
}

export interface UiSnapshot extends ChatState {
  /** The accessibility tree of every frame, without what only a screen reader gets. */
  readonly elements: readonly UiElement[];
}

/** @deprecated Use `UiSnapshot`. */
export type Snapshot = UiSnapshot;

export interface UiElement {
  /** An ARIA role, `text` for a bare piece of text, or `editor` for an open file. */
  readonly role: string;
  readonly name?: string;
  /** Its own text, without that of its children. */
  readonly text?: string;
  /** For the new side of a diff editor: the lines that are marked as added. */
  readonly addedText?: string;
  readonly disabled?: boolean;
  /** A control that cannot be seen, but may show under the pointer. */
  readonly transparent?: boolean;
  /** Absent where it cannot be acted on. It differs from launch to launch. */
  readonly ref?: string;
  readonly children?: readonly UiElement[];
}

export interface UiRecording {
  /** Ends the recording and writes it to `folder`, with the notes by their file names. Never rejects. */
  keep(folder: string, notes: Readonly<Record<string, string>>): Promise<readonly Evidence[]>;
  /** Ends the recording, unless it has been kept. Never rejects. */
  discard(): Promise<void>;
}

export type Evidence = { readonly kind: string } & ({ readonly path: string } | { readonly missing: string });
