import type { Terminal } from '../../core/backend.ts';
import type { Chunk, ChunkSource, Delivered, DeliveryOptions } from '../../core/delivery/sender.ts';
import { OnptsError, toReport, unsupportedError, type ErrorReport } from '../../core/errors.ts';
import { assertNotHungUp } from '../../core/identity.ts';
import { lastLine } from '../../core/text.ts';
import { setupCommand } from '../../setup/setup-command.ts';
import type { Route, RouteContext } from '../route.ts';
import { suitPinsToFirstRelease } from './first-release.ts';
import type { HelperSender } from './helper-sender.ts';
import { attemptHelper } from './start-helper.ts';

const MOST_TRIES = 3;

/** TIOCSTI, by the helper under sudo. One helper serves all terminals of a run. */
export function helperRoute({ access, terminals, waitOptions }: RouteContext): Route {
  const { host, naming } = access.backend;
  /** The last one is in use. */
  const helpers: Promise<HelperSender>[] = [];

  function startHelper(): Promise<HelperSender> {
    const prepared = helpers.length === 0 ? suitPinsToFirstRelease(access, terminals) : undefined;
    const starting = attemptHelper(host, waitOptions, prepared);
    helpers.push(starting);
    return starting;
  }

  async function type(terminal: Terminal, script: ChunkSource, options: DeliveryOptions): Promise<Delivered> {
    const progress = { isOpen: false };
    async function* confirmed(...start: Parameters<ChunkSource>): AsyncGenerator<Chunk> {
      progress.isOpen = true;
      // The helper now holds a terminal of that name open, so the name stays with it. If ours lives, it is that one.
      if (terminal.pin) await assertNotHungUp(naming, terminal);
      yield* { [Symbol.asyncIterator]: () => script(...start) };
    }

    for (let [tries, known] = [1, terminal]; ; tries++) {
      const inUse = helpers.at(-1) ?? startHelper();
      const helper = await inUse;
      const delivered = await helper.type(known, confirmed, options);
      const { error } = delivered;
      if (!error || progress.isOpen) return delivered;
      if (await isBroken(helper, known, error, options)) throw brokenError(error);

      // The helpers of onpts 0.1 and 0.2 take any chmod since our look, or since their first send, for a hang-up.
      const current = error.code === 'HANGUP' && (await terminal.pin?.look());
      if (!current) return delivered;
      if (tries === MOST_TRIES) {
        if (current.identity === terminal.identity) return delivered;
        throw outdatedError(terminal);
      }
      known = { ...current, pin: terminal.pin };
      if (inUse === helpers.at(-1)) await startHelper();
    }
  }

  function brokenError({ message }: ErrorReport): OnptsError {
    const remedy = `To reinstall it, run: ${setupCommand(host.name)}`;
    return new OnptsError('NOT_SET_UP', `The helper starts, but then breaks (${lastLine(message)}).\n${remedy}`);
  }

  function outdatedError({ name }: Terminal): OnptsError {
    const problem = `The installed helper cannot open ${name} while its permissions keep changing.`;
    return new OnptsError('HELPER_OUTDATED', `${problem}\nTo replace it, run: ${setupCommand(host.name)}`);
  }

  return {
    async reach(terminal) {
      if (host.facts.uid === 0) throw unsupportedError('The route helper is for ordinary users.');
      await (helpers.at(-1) ?? startHelper());
      return {
        type: (_, script, options) =>
          type(terminal, script, options).catch((error: unknown) => ({ bytesTyped: 0, error: toReport(error) })),
        close: () => Promise.resolve(),
      };
    },
    async close() {
      for (const { value } of (await Promise.allSettled(helpers)).filter((start) => start.status === 'fulfilled'))
        await value.close();
    },
  };
}

/**
 * Whether the helper failed before it came to a verdict. It gives the same code when it has allowed a send and cannot
 * log it, which is final. A dry run needs no record, and so tells the two apart.
 */
async function isBroken(
  helper: HelperSender,
  terminal: Terminal,
  { code }: ErrorReport,
  { timeoutMs, signal }: DeliveryOptions,
): Promise<boolean> {
  if (code !== 'SYSTEM_ERROR' && code !== 'BAD_REQUEST') return false;
  const nothing: ChunkSource = () => ({ next: () => Promise.resolve({ done: true, value: undefined }) });
  const { error } = await helper.type(terminal, nothing, { timeoutMs, signal, dryRun: true });
  return error?.code === code;
}
