import type { QueueState } from '../core/backend.ts';
import type { Delivered, DeliveryOptions } from '../core/delivery/sender.ts';
import { OnptsError, type ErrorReport } from '../core/errors.ts';
import { frame, FrameReader } from '../core/frames.ts';

// The caller writes frames. The first is "onpts VERSION". Each later one is a kind (1 byte), the id of a send
// (4 bytes) and a payload. The helper answers with lines of JSON, and asks for each chunk when it is ready for it.
//
// An installed helper outlives the onpts that installed it, so later releases must keep speaking version 1.
// Each side ignores the fields that it does not know: onpts 0.1 has no `overtake`, `refusal` or `blindSpots`, and
// 0.2 no `isPinned`.

export const PROTOCOL_VERSION = 1;
export const LARGEST_TEXT = 64 * 1024;

export interface Opening {
  name: string;
  identity: string;
  /** The caller makes sure of the terminal itself once it is open, so `identity`, which a chmod changes, may be stale. */
  isPinned?: boolean;
  timeoutMs?: number;
  dryRun?: boolean;
  overtake?: DeliveryOptions['overtake'];
}

export type Request = { id: number } & (
  | { kind: 'open'; opening: Opening }
  | { kind: 'text'; bytes: Uint8Array }
  // `end` says that the script is complete, `stop` that the caller gives up.
  | { kind: 'drain' | 'end' | 'stop' }
);

export type Reply =
  | { kind: 'hello'; protocol: number; release: string }
  | { kind: 'refused'; error: ErrorReport }
  | { kind: 'ready'; id: number; state: QueueState }
  | { kind: 'next' | 'progress'; id: number; bytesTyped: number }
  | { kind: 'notice'; id: number; message: string }
  | ({ kind: 'result'; id: number } & Omit<Delivered, 'route'>);

const KINDS = ['open', 'text', 'drain', 'end', 'stop'] as const;
const HEAD_BYTES = 5;
const LARGEST_OPENING = 512;

export function encodeGreeting(): Buffer {
  return frame(Buffer.from(`onpts ${PROTOCOL_VERSION}`));
}

export function encodeRequest(request: Request): Buffer {
  const head = Buffer.alloc(HEAD_BYTES, KINDS.indexOf(request.kind));
  head.writeUInt32BE(request.id, 1);
  if (request.kind === 'text') return frame(head, request.bytes);
  return request.kind === 'open' ? frame(head, Buffer.from(JSON.stringify(request.opening))) : frame(head);
}

/** Decodes what the caller writes. It throws BAD_REQUEST or HELPER_OUTDATED, and never quotes its input. */
export class RequestReader {
  readonly #frames = new FrameReader(HEAD_BYTES + LARGEST_TEXT);
  #greeted = false;

  push(chunk: Buffer): Request[] {
    return this.#split(chunk).flatMap((body) => (this.#greeted ? parseRequest(body) : this.#greet(body)));
  }

  end(): void {
    if (!this.#greeted || !this.#frames.isBetweenFrames) throw badRequest('it is cut short');
  }

  #split(chunk: Buffer): Buffer[] {
    try {
      return this.#frames.push(chunk);
    } catch {
      throw badRequest('a message is too large');
    }
  }

  #greet(body: Buffer): never[] {
    const version = /^onpts (\d{1,6})$/.exec(body.toString('latin1'))?.[1];
    if (version === undefined) throw badRequest('it does not come from onpts');
    if (Number(version) !== PROTOCOL_VERSION) {
      throw new OnptsError('HELPER_OUTDATED', `The helper speaks version ${PROTOCOL_VERSION}, not ${version}.`);
    }
    this.#greeted = true;
    return [];
  }
}

export function badRequest(problem: string): OnptsError {
  return new OnptsError('BAD_REQUEST', `The helper refuses the request: ${problem}.`);
}

function parseRequest(body: Buffer): Request {
  const kind = KINDS[body[0] ?? -1];
  if (kind === undefined || body.length < HEAD_BYTES) throw badRequest('a message is of no known kind');
  const id = body.readUInt32BE(1);
  const payload = body.subarray(HEAD_BYTES);
  if (kind === 'open') return { id, kind, opening: parseOpening(payload) };
  if (kind === 'text') return { id, kind, bytes: payload };
  if (payload.length > 0) throw badRequest('a message has bytes to spare');
  return { id, kind };
}

function parseOpening(payload: Buffer): Opening {
  const fields = payload.length <= LARGEST_OPENING ? parseObject(payload.toString()) : undefined;
  const { name, identity, isPinned, timeoutMs, dryRun, overtake } = fields ?? {};
  if (typeof name !== 'string' || !/^pts\/\d{1,10}$/.test(name)) throw badRequest('it names no terminal');
  const hasTimeout = typeof timeoutMs === 'number' && timeoutMs >= 0;
  if (
    typeof identity !== 'string' ||
    !(hasTimeout || timeoutMs === undefined) ||
    typeof (dryRun ?? false) !== 'boolean'
  ) {
    throw badRequest('its options are malformed');
  }
  const isKnown = overtake === 'soon' || overtake === 'if-stuck';
  return {
    name,
    identity,
    timeoutMs,
    dryRun: dryRun === true,
    ...(isKnown && { overtake }),
    ...(isPinned === true && { isPinned }),
  };
}

export function parseObject(json: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}
