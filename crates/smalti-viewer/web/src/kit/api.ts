// Calls to the server; `src/server/reply.rs` is the other end. Addresses are relative, and so carry the token.

/** The server's reason for not meeting a call. The status is 0 if it did not answer at all. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

async function post(name: string, body: unknown): Promise<ArrayBuffer> {
  let response: Response, bytes: ArrayBuffer;
  try {
    response = await fetch(`api/v1/${name}`, { method: "POST", body: JSON.stringify(body) });
    bytes = await response.arrayBuffer();
  } catch {
    throw new ApiError(0, "Smalti does not answer. Is it still running?");
  }
  if (!response.ok) throw new ApiError(response.status, new TextDecoder().decode(bytes));
  return bytes;
}

function parse<T>(bytes: AllowSharedBufferSource): T {
  return JSON.parse(new TextDecoder().decode(bytes)) as T;
}

/** A call that `Reply::json` answers. */
export async function call<T>(name: string, body: unknown = {}): Promise<T> {
  return parse<T>(await post(name, body));
}

/** A call that `Reply::bytes` answers. */
export async function blob(name: string, body: unknown = {}): Promise<Blob> {
  return new Blob([await post(name, body)]);
}

export interface Packet<T> {
  value: T;
  parts: Uint8Array<ArrayBuffer>[];
}

/** A call that `Reply::packet` answers. */
export async function packet<T>(name: string, body: unknown = {}): Promise<Packet<T>> {
  const bytes = await post(name, body);
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for (let at = 0; at < bytes.byteLength; ) {
    const length = new DataView(bytes).getUint32(at, true);
    parts.push(new Uint8Array(bytes, at + 4, length));
    at += 4 + length;
  }
  return { value: parse<T>(parts.shift() ?? new Uint8Array()), parts };
}

/** Decodes a PNG without changing a value. Close the bitmap when it has been drawn. */
export function decodePicture(png: Uint8Array<ArrayBuffer>): Promise<ImageBitmap> {
  return createImageBitmap(new Blob([png], { type: "image/png" }), { colorSpaceConversion: "none" });
}

/** What to tell the user about anything that was thrown. */
export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Wraps work that reads the current state, so that it never runs twice at once. However often it is asked for while
 * it runs, it runs once more: requests for states that have passed are dropped, never queued.
 */
export function latest(work: () => Promise<void>, failed: (error: unknown) => void): () => void {
  let isRunning = false;
  let isWanted = false;
  const run = async () => {
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      await work().catch(failed);
    }
    isRunning = false;
  };
  return () => {
    isWanted = true;
    if (!isRunning) void run();
  };
}
