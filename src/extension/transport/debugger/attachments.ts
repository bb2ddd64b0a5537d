import { fromBase64 } from '../../../protocol/bytes.ts';
import { originOf } from '../../../protocol/origin.ts';
import { noted, noteFailure } from '../../failures/index.ts';

interface Frame {
  id: string;
  parentId?: string;
  url?: string;
}

interface FrameTree {
  frame: Frame;
  childFrames?: FrameTree[];
}

export interface Attachment {
  origin: string;
  /** The top frame. */
  frameId: string;
  /** The certificate with which the tab's page was served. Chrome shows none for a paused response. */
  certificate?: Uint8Array;
  /** The origin of a frame's document, or, for a frame that is being loaded, of its parent. */
  frameOrigin(frameId: string, loading: boolean): string | undefined;
}

export const send = <Result>(tabId: number, method: string, params: Record<string, unknown> = {}) =>
  chrome.debugger.sendCommand({ tabId }, method, params) as Promise<Result>;

/** A page answers no command while it navigates or shows a dialog. */
const PAGE_TIMEOUT = 3000;
const inTime = <T>(work: Promise<T>) =>
  Promise.race([
    work.catch(noted('read certificate')),
    new Promise<undefined>((resolve) => setTimeout(resolve, PAGE_TIMEOUT)),
  ]);

async function readCertificate(tabId: number, origin: string): Promise<Uint8Array | undefined> {
  const { tableNames } = await send<{ tableNames: string[] }>(tabId, 'Network.getCertificate', { origin });
  return tableNames[0] ? fromBase64(tableNames[0]) : undefined;
}

/** Chrome knows a certificate only from a response that the page got while attached, so one is fetched. */
async function firstCertificate(
  tabId: number,
  frameId: string,
  origin: string,
): Promise<Uint8Array | undefined> {
  await send(tabId, 'Network.enable', { maxTotalBufferSize: 1024, maxResourceBufferSize: 1024 });
  const { executionContextId: contextId } = await send<{ executionContextId: number }>(
    tabId,
    'Page.createIsolatedWorld',
    { frameId },
  );
  const expression = `fetch(location.href, { method: 'HEAD', credentials: 'omit', cache: 'no-store' }).then(() => {})`;
  await send(tabId, 'Runtime.evaluate', { expression, contextId, awaitPromise: true });
  return readCertificate(tabId, origin);
}

/** The tabs that the debugger is attached to. `onRefused` hears of a tab that Chrome does not let it have. */
export function createAttachments(onRefused: (tabId: number) => void) {
  const attached = new Map<number, Attachment & { frames: Map<string, Frame> }>();
  const paused = new Map<number, number>();
  const whenIdle = new Map<number, () => void>();
  let swept = false;

  async function attach(tabId: number, origin: string): Promise<void> {
    // An attachment outlives a stop of the background, so this may fail and the commands still work.
    await chrome.debugger
      .attach({ tabId }, '1.3')
      .catch(
        (error: Error) => /already attached/.test(error.message) || noteFailure('attach debugger', error),
      );
    const frameId = (await chrome.debugger.getTargets()).find((target) => target.tabId === tabId)?.id ?? '';
    const frames = new Map<string, Frame>();
    const note = ({ frame, childFrames = [] }: FrameTree) => {
      frames.set(frame.id, frame);
      childFrames.forEach(note);
    };
    const frameOrigin = (id: string, loading: boolean) => {
      const owner = loading ? frames.get(id)?.parentId : id;
      return owner === frameId ? origin : originOf(frames.get(owner ?? '')?.url);
    };
    const certificate = origin.startsWith('https:')
      ? await inTime(firstCertificate(tabId, frameId, origin))
      : undefined;
    const patterns = ['Request', 'Response'].map((requestStage) => ({
      urlPattern: `${origin}/*`,
      requestStage,
    }));
    attached.set(tabId, { origin, frameId, certificate, frames, frameOrigin });
    send(tabId, 'Network.enable', { maxTotalBufferSize: 1024, maxResourceBufferSize: 1024 }).catch(
      noted('debugger command'),
    );
    // A service worker's requests are out of the debugger's reach.
    send(tabId, 'Network.setBypassServiceWorker', { bypass: true }).catch(noted('debugger command'));
    send(tabId, 'Page.enable').catch(noted('debugger command'));
    send<{ frameTree: FrameTree }>(tabId, 'Page.getFrameTree').then(
      ({ frameTree }) => note(frameTree),
      noted('debugger command'),
    );
    await send(tabId, 'Fetch.enable', { patterns }).catch((error) => {
      noteFailure('intercept', error);
      attached.delete(tabId);
      onRefused(tabId);
    });
  }

  const detach = (tabId: number) => chrome.debugger.detach({ tabId }).catch(noted('detach debugger'));

  return {
    get: (tabId: number): Attachment | undefined => attached.get(tabId),
    lost: (tabId: number) => attached.delete(tabId),

    pause: (tabId: number) => paused.set(tabId, (paused.get(tabId) ?? 0) + 1),

    unpause(tabId: number): void {
      const count = (paused.get(tabId) ?? 1) - 1;
      if (count > 0) return void paused.set(tabId, count);
      paused.delete(tabId);
      whenIdle.get(tabId)?.();
      whenIdle.delete(tabId);
    },

    hear(tabId: number, method: string, params: unknown): void {
      const attachment = attached.get(tabId);
      const {
        frame,
        frameId = '',
        parentFrameId,
      } = params as { frame?: Frame; frameId?: string; parentFrameId?: string };
      if (method === 'Page.frameAttached')
        attachment?.frames.set(frameId, { id: frameId, parentId: parentFrameId });
      if (method === 'Page.frameDetached') attachment?.frames.delete(frameId);
      if (method === 'Page.frameNavigated' && frame) attachment?.frames.set(frame.id, frame);
    },

    /** Attaches to the wanted tabs and detaches from the rest. `again` asks for another pass later. */
    async keep(wanted: ReadonlyMap<number, string>, again: () => void): Promise<void> {
      if (!swept) {
        swept = true;
        for (const { tabId, attached: isAttached } of await chrome.debugger.getTargets()) {
          if (isAttached && tabId !== undefined && !wanted.has(tabId)) await detach(tabId);
        }
      }
      for (const [tabId, { origin }] of attached) {
        if (wanted.get(tabId) === origin) continue;
        // Detaching would hand a paused response to the page unchecked.
        if (paused.has(tabId)) whenIdle.set(tabId, again);
        else if (attached.delete(tabId)) await detach(tabId);
      }
      await Promise.all([...wanted].map(([tabId, origin]) => attached.has(tabId) || attach(tabId, origin)));
    },
  };
}
