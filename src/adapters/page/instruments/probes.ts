import type { Instruments } from '../../../core/ports/instruments.ts';
import type { Events } from '../cdp/devtools-link.ts';
import type { Targets } from '../cdp/targets.ts';
import type { ChatPage } from '../chat-actions.ts';
import { ask } from '../reader-client.ts';

/** The instruments that only checks use. */
export function probeInstruments(
  { surface }: ChatPage,
  { chat }: Targets,
): Required<Pick<Instruments, 'outline' | 'layout' | 'announcements' | 'loads'>> {
  return {
    outline: async () => ({
      finish: async () => ask(await surface.frame(), 'readOutline', surface.selectors),
    }),
    layout: async () => ({ finish: async () => ask(await surface.frame(), 'readLayout', surface.selectors) }),
    async announcements() {
      const frame = await surface.frame();
      await ask(frame, 'noteAnnouncements');
      return { finish: () => ask(frame, 'noted'), release: () => ask(frame, 'endProbes') };
    },
    async loads() {
      const urls = new Map<string, string>();
      const onRequest = ({ requestId, request }: Events['Network.requestWillBeSent']): void =>
        void urls.set(requestId, request.url);
      // What the page's own policy blocks never leaves it.
      const onFailure = ({ requestId, blockedReason }: Events['Network.loadingFailed']): void =>
        void (blockedReason && urls.delete(requestId));
      chat.on('Network.requestWillBeSent', onRequest);
      chat.on('Network.loadingFailed', onFailure);
      await chat.send('Network.enable');
      return {
        finish: async () => [...urls.values()],
        async release() {
          chat.off('Network.requestWillBeSent', onRequest);
          chat.off('Network.loadingFailed', onFailure);
          await chat.send('Network.disable');
        },
      };
    },
  };
}
