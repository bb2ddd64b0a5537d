import type { Action } from 'webextension-polyfill';

const NAMES = ['idle', 'closed', 'needed', 'open', 'verified', 'locked', 'attention'] as const;
const SIZES = [16, 32];

export type IconName = (typeof NAMES)[number];

const pathOf = (name: IconName, size: number) => `/icons/${name}-${size}.png`;

async function decode(name: IconName, size: number): Promise<ImageData | undefined> {
  const context = new OffscreenCanvas(size, size).getContext('2d');
  context?.drawImage(await createImageBitmap(await (await fetch(pathOf(name, size))).blob()), 0, 0);
  return context?.getImageData(0, 0, size, size);
}

const decodeSizes = async (name: IconName) =>
  Object.fromEntries(await Promise.all(SIZES.map(async (size) => [size, await decode(name, size)])));

let decoded: Promise<Record<string, Action.ImageDataType>[]> | undefined;

/** The image for `action.setIcon`. Given a path, Chrome would fetch and decode the file on each page load. */
export async function iconImage(name: IconName): Promise<Action.SetIconDetailsType> {
  if (__BUILD__ === 'firefox')
    return { path: Object.fromEntries(SIZES.map((size) => [size, pathOf(name, size)])) };
  decoded ??= Promise.all(NAMES.map(decodeSizes));
  return { imageData: (await decoded)[NAMES.indexOf(name)] };
}
