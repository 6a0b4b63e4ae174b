export function decode(base64: string): Uint8Array<ArrayBuffer> {
  // The loop below runs once, before the compiler has seen it, and takes milliseconds.
  if (globalThis.Buffer) return new Uint8Array(Buffer.from(base64, "base64"));
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes;
}
