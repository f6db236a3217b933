import { OnptsError } from '../../core/errors.ts';
import { decodeBytes } from '../../core/text.ts';

/** Over all targets. As JSON it can grow sixfold, which must still fit in one string. */
const MOST_MIB = 64;

interface Source {
  host: string | null;
  name: string | null;
}

/** The output of a run whose caller wants it in the results. */
export class GatheredOutput {
  readonly #chunks = new Map<string, Uint8Array[]>();
  #size = 0;

  add(bytes: Uint8Array, { stream, ...source }: Source & { stream: string }): void {
    if ((this.#size += bytes.length) > MOST_MIB * 1024 * 1024) {
      throw new OnptsError(
        'RUN_FAILED',
        `The output is more than the ${MOST_MIB} MiB that results can hold. Leave out --json and --group, or in a program give onOutput.`,
      );
    }
    const chunks = this.#chunks.get(keyOf(source, stream)) ?? [];
    this.#chunks.set(keyOf(source, stream), chunks);
    chunks.push(bytes);
  }

  of(source: Source): { stdout: string; stderr: string } {
    const text = (stream: string): string => decodeBytes(Buffer.concat(this.#chunks.get(keyOf(source, stream)) ?? []));
    return { stdout: text('stdout'), stderr: text('stderr') };
  }
}

const keyOf = ({ host, name }: Source, stream: string): string => JSON.stringify([host, name, stream]);
