import type { LeakMode } from '../../core/leak/events.ts';
import { heapLabel } from '../../core/leak/measures.ts';
import type { Suspect } from '../../core/leak/suspects.ts';
import { type Block, text } from './document.ts';
import { figure } from './figures.ts';

const PATH_TAIL = 6;

/** No snapshot looks outside a heap, so all that can be said is where to look. */
const USUAL_CAUSES = new Map([
  [
    'pageMemoryMB',
    'Outside its JavaScript heap, a page keeps canvases, bitmaps, WebAssembly memory and frames.',
  ],
  [
    'browserMemoryMB',
    'The browser keeps blobs whose object URLs are not revoked, and what is drawn with the GPU.',
  ],
]);

export function suspectSection(suspect: Suspect, rank: number, unit: LeakMode['unit']): Block {
  const classes = suspect.classes.map(
    ({ name, countPerStep, bytesPerStep }) => `${figure(countPerStep)} ${name} (${sizeOf(bytesPerStep)})`,
  );
  return {
    kind: 'section',
    title: `${rank}. ${titleOf(suspect)}${suspect.isInBaseline ? ' (grows in the baseline too)' : ''}`,
    tone: suspect.explains.length > 0 ? 'bad' : undefined,
    blocks: [
      text([costOf(suspect, unit), ...(classes.length > 0 ? [`made of ${classes.join(', ')}`] : [])]),
      text(
        suspect.explains.flatMap((id) => USUAL_CAUSES.get(id) ?? []),
        'quiet',
      ),
      { kind: 'excerpt', title: 'Retainer path', lines: suspect.retainerPath, tail: PATH_TAIL },
    ],
  };
}

export function titleOf({ name, listener, source, isSourceGuessed }: Suspect): string {
  const place = source ? ` at ${source}${isSourceGuessed ? ' (a guess)' : ''}` : '';
  return `${name}${listener ? `, handler ${listener.handler}` : ''}${place}`;
}

export function costOf(suspect: Suspect, unit: LeakMode['unit']): string {
  const { countPerStep, retainedBytesPerStep, detachedNodesPerStep } = suspect;
  const parts = [
    countPerStep > 0 && `${figure(countPerStep)} more`,
    retainedBytesPerStep > 0 && `${sizeOf(retainedBytesPerStep)} retained`,
    detachedNodesPerStep > 0 && `${figure(detachedNodesPerStep)} detached nodes`,
  ];
  return `each ${unit}: ${[...parts, placeOf(suspect)].filter(Boolean).join(', ')}`;
}

/** A process or a store is its own place. */
export function placeOf({ kind, heap, process = `the ${heapLabel(heap)}` }: Suspect): string | undefined {
  return kind === 'process' || kind === 'storage' ? undefined : `in ${process}`;
}

function sizeOf(bytes: number): string {
  if (bytes < 1024) return `${Math.round(bytes)} B`;
  return bytes < 1024 ** 2 ? `${figure(bytes / 1024)} KB` : `${figure(bytes / 1024 ** 2)} MB`;
}
