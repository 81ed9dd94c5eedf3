import type { Locator } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { Progress } from '../../../core/progress.ts';
import { SCENARIO_TAGS } from '../../../core/responder/select-turn.ts';
import { type Address, splitAddress } from '../../../core/scenario/address.ts';

/** What VS Code has recognised in the input, with the parser that also routes the message. */
const RECOGNISED = '.view-line [class*="chat-session-text"]';
const COPILOT = 'GitHub Copilot';

/** Says who each message to VS Code's chat is for. */
export class Addressee {
  readonly #configured: Address;
  #ofScenario: string | undefined;

  /** `participant` is a name, with or without its `@`, and may have a slash command after it. */
  constructor(participant: string | undefined) {
    this.#configured = participant === undefined ? {} : splitAddress(participant.replace(/^@?/, '@'));
  }

  /** A message's own address comes first. A scenario's follow-ups go where its opening went. */
  of(message: string): Address & { readonly text: string } {
    const own = splitAddress(message);
    const isOpening = message.search(SCENARIO_TAGS) !== -1;
    if (isOpening) this.#ofScenario = own.participant;
    const named = own.participant ?? this.#ofScenario;
    if (named) return { ...own, participant: named };
    const { participant, command } = this.#configured;
    return { participant, command: own.command ?? command, text: own.text };
  }

  noteNewChat(): void {
    this.#ofScenario = undefined;
  }
}

/** VS Code takes a name that it does not know for plain text, and has Copilot answer. */
export async function checkRecognised(input: Locator, address: Address, progress: Progress): Promise<void> {
  const { participant = '', command = '' } = address;
  let recognised = '';
  const isRecognised = await progress.until('control', async () => {
    recognised = (await input.locator(RECOGNISED).allTextContents()).join('').trim();
    return recognised === participant + command;
  });
  if (isRecognised) return;
  if (!recognised.startsWith(participant)) {
    throw new ChatrigError('host', `VS Code's chat has no participant ${participant}.`, {
      hint: 'Load its extension with --extension, and use the "name" that it has in contributes.chatParticipants.',
    });
  }
  throw new ChatrigError('host', `${participant || "VS Code's chat"} has no command ${command}.`, {
    hint: participant
      ? 'Use a "name" among its "commands" in contributes.chatParticipants.'
      : 'For the command of a participant, put @NAME before it or set surface.participant. If it is plain text, put a word before it.',
  });
}

/** `author` is the name above the newest reply. */
export async function checkAuthor(author: Locator, participant: string): Promise<void> {
  const [name] = await author.allTextContents();
  if (name && name !== COPILOT) return;
  throw new ChatrigError('host', `The message was for ${participant}, but ${name || 'nobody'} answered it.`);
}
