/** Who a message is for. Chats read these only at its very start. */
export interface Address {
  /** With its `@`. */
  readonly participant?: string;
  /** With its `/`. */
  readonly command?: string;
}

const ADDRESS = /^\s*(?:(@[\w.-]+)(?:\s+|$|(?=[,:])))?(?:(\/[\p{L}\d_.:-]+)(?:\s+|$))?/u;

export function splitAddress(message: string): Address & { readonly text: string } {
  const [opening = '', participant, command] = ADDRESS.exec(message) ?? [];
  return { participant, command, text: participant || command ? message.slice(opening.length) : message };
}

/** Its parts, each with a space after it. */
export function addressText({ participant, command }: Address): string {
  return [participant, command].map((part) => (part ? `${part} ` : '')).join('');
}
