import type { OpenTerminal, QueueState, Terminal } from '../backend.ts';
import type { ErrorReport, RouteName } from '../errors.ts';
import type { BlindSpot, Refusal } from '../policy.ts';
import type { Pacer } from './pacing.ts';

/** Something that types into one machine's terminals under the policy: this process, or the helper. */
export interface Sender {
  /** Never rejects: a failure comes with the count of bytes typed before it. */
  type(
    terminal: Pick<Terminal, 'name' | 'identity'>,
    script: ChunkSource,
    options: DeliveryOptions,
  ): Promise<Delivered>;
  close(): Promise<void>;
}

/** A terminal as a route has opened it. If `type` throws, nobody knows how many of those bytes were typed. */
export interface Device extends OpenTerminal {
  /** For a route through an emulator. Null once that has shown that it would pass bytes on at once, else what to wait for. */
  ready?(): Promise<string | null>;
  /** Several bursts for `typeBursts`, from the start of `rest`. Undefined if the first is to go alone. */
  planAhead?(rest: Uint8Array, firstLength: number, state: QueueState, pacer: Pacer): Uint8Array[] | undefined;
}

/** Started once the terminal is locked and allowed. It can still refuse, by throwing. */
export type ChunkSource = (state: QueueState) => AsyncIterator<Chunk>;

/** Bytes to type, or a wait until the program has read all that came before. */
export type Chunk = Uint8Array | 'drain';

export interface WaitOptions {
  /** Bounds each wait. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Told of long waits and of surprises that are no failure. */
  onNotice?: (message: string) => void;
}

export interface DeliveryOptions extends WaitOptions {
  /** Check everything and run the script, but take no lock and type nothing. */
  dryRun?: boolean;
  /** When not to wait for another sender: after a moment, or once the terminal's input has stopped moving. */
  overtake?: 'soon' | 'if-stuck';
  onProgress?: (bytesTyped: number) => void;
}

export interface Delivered {
  bytesTyped: number;
  error: ErrorReport | null;
  route?: RouteName;
  /** Why the policy refused, if it did. */
  refusal?: Refusal;
  blindSpots?: BlindSpot[];
}
