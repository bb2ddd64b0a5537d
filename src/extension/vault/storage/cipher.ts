// JSON under AES-GCM.
import { fromBase64, toBase64 } from '@exodus/bytes/base64.js';
import * as v from 'valibot';

export const sealedSchema = v.object({ iv: v.string(), data: v.string() });

export type Sealed = v.InferOutput<typeof sealedSchema>;

const encoder = new TextEncoder();

/** `label` is bound to the value, and has to be given again to decrypt it. */
export async function encrypt(value: unknown, key: CryptoKey, label: string): Promise<Sealed> {
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const data = await crypto.subtle.encrypt(
    { name: 'AES-GCM', iv, additionalData: encoder.encode(label) },
    key,
    encoder.encode(JSON.stringify(value)),
  );
  return { iv: toBase64(iv), data: toBase64(new Uint8Array(data)) };
}

/** Never throws, since a parser's message would quote the text. */
export async function decrypt<Value = unknown>(
  sealed: Sealed,
  key: CryptoKey,
  label: string,
): Promise<{ value: Value } | 'refused' | 'malformed'> {
  try {
    const [iv, data] = [fromBase64(sealed.iv), fromBase64(sealed.data)];
    const plain = await crypto.subtle
      .decrypt({ name: 'AES-GCM', iv, additionalData: encoder.encode(label) }, key, data)
      .catch(() => undefined);
    return plain ? { value: JSON.parse(new TextDecoder().decode(plain)) } : 'refused';
  } catch {
    return 'malformed';
  }
}
