import browser, { type WebRequest } from 'webextension-polyfill';
import { hostOf, plainUrl } from '../../../protocol/origin.ts';
import { visitor } from '../probe.ts';
import { isOwnFetch } from '../requests.ts';

export const visit = visitor(async (url, value, send) => {
  const { onBeforeSendHeaders } = browser.webRequest;
  let wasSet = false;
  function onSending(details: WebRequest.OnBeforeSendHeadersDetailsType): WebRequest.BlockingResponse {
    if (!isOwnFetch(details) || plainUrl(details.url) !== url || wasSet) return {};
    wasSet = true;
    return { requestHeaders: [...(details.requestHeaders ?? []), { name: 'Cookie', value }] };
  }
  onBeforeSendHeaders.addListener(onSending, { urls: [`*://${hostOf(url)}/*`], types: ['xmlhttprequest'] }, [
    'blocking',
    'requestHeaders',
  ]);
  // Any answer from the browser shows that it knows of the listener.
  await browser.runtime.getPlatformInfo();
  const response = await send().finally(() => onBeforeSendHeaders.removeListener(onSending));
  return wasSet ? response : undefined;
});
