import type { CDPSession } from 'playwright';
import { PROBE_KEY } from '../in-page/protocol.ts';
import type { DevToolsLink } from './devtools-link.ts';

const OBJECT_GROUP = 'chatrig-census';

interface Answer {
  readonly result: { readonly objectId?: string; readonly value?: unknown };
  readonly exceptionDetails?: {
    readonly text: string;
    readonly exception?: { readonly description?: string };
  };
}

/** One JavaScript context, whose objects are referred to by id. */
export class Realm {
  readonly #link: DevToolsLink;
  readonly #contextId: number | undefined;

  private constructor(link: DevToolsLink, contextId: number | undefined) {
    this.#link = link;
    this.#contextId = contextId;
  }

  /** The ids that `work` gets would keep their objects alive, so they end with it. */
  static async within<T>(
    link: DevToolsLink,
    contextId: number | undefined,
    work: (realm: Realm) => Promise<T>,
  ): Promise<T> {
    try {
      return await work(new Realm(link, contextId));
    } finally {
      await link.send('Runtime.releaseObjectGroup', { objectGroup: OBJECT_GROUP });
    }
  }

  async object(expression: string): Promise<string> {
    const options = { expression, contextId: this.#contextId, objectGroup: OBJECT_GROUP };
    return resultOf(await this.#link.send('Runtime.evaluate', options)).objectId ?? '';
  }

  /** An array of the live objects that inherit from a prototype. V8 collects garbage first. */
  async instances(prototype: string): Promise<string> {
    const options = { prototypeObjectId: await this.object(prototype), objectGroup: OBJECT_GROUP };
    return (await this.#link.send('Runtime.queryObjects', options)).objects.objectId ?? '';
  }

  async objectFrom(objectId: string, method: (this: never) => object): Promise<string> {
    const options = { objectId, functionDeclaration: String(method), objectGroup: OBJECT_GROUP };
    return resultOf(await this.#link.send('Runtime.callFunctionOn', options)).objectId ?? '';
  }

  async valueFrom<T>(objectId: string, method: (this: never) => T): Promise<T> {
    const options = { objectId, functionDeclaration: String(method), returnByValue: true };
    return resultOf(await this.#link.send('Runtime.callFunctionOn', options)).value as T;
  }

  async items(arrayId: string): Promise<{ objectId: string; className: string }[]> {
    const { result } = await this.#link.send('Runtime.getProperties', {
      objectId: arrayId,
      ownProperties: true,
    });
    return result.flatMap(({ value }) =>
      value?.objectId ? { objectId: value.objectId, className: value.className ?? '' } : [],
    );
  }
}

function resultOf({ result, exceptionDetails }: Answer): Answer['result'] {
  if (exceptionDetails) throw new Error(exceptionDetails.exception?.description ?? exceptionDetails.text);
  return result;
}

/** The context of the frame that has the probe. Undefined, which means the top frame's, if none has. */
export async function chatContextId(session: CDPSession): Promise<number | undefined> {
  const ids: number[] = [];
  const onContext = ({ context }: { context: { id: number } }): number => ids.push(context.id);
  session.on('Runtime.executionContextCreated', onContext);
  try {
    await session.send('Runtime.enable');
    await session.send('Runtime.disable');
  } finally {
    session.off('Runtime.executionContextCreated', onContext);
  }
  for (const contextId of ids) {
    const expression = `${JSON.stringify(PROBE_KEY)} in globalThis`;
    // Another frame may have gone since it was listed.
    const answer = await session.send('Runtime.evaluate', { expression, contextId }).catch(() => undefined);
    if (answer?.result.value === true) return contextId;
  }
  return undefined;
}
