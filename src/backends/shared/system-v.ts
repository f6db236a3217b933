import type { Injector, Terminal, TypingBackend } from '../../core/backend.ts';
import { once } from '../../core/batch.ts';
import { OnptsError } from '../../core/errors.ts';
import type { AtPath, FileStatus } from '../../core/host.ts';
import { assertNotHungUp } from '../../core/identity.ts';
import { sleep } from '../../core/time.ts';
import { Claim } from './claims.ts';
import { LockFile } from './lock-file.ts';
import { senderMarker } from './sender-mark.ts';
import { Slave, type SlaveDialect } from './slave.ts';

/** What differs between the injectors of illumos and HP-UX. */
export interface SystemVDialect {
  createFlags: number;
  slave(terminal: Terminal): SlaveDialect;
  /** The number of TIOCSTI for this terminal, or why it cannot work. It is settled before the terminal is opened. */
  typeRequest(terminal: Terminal): Promise<number>;
  /** Throws if a request to the open terminal could block or be lost. */
  assertTypable(fd: number, terminal: Terminal): Promise<void>;
  makeRoomForSignal(fd: number): Promise<unknown>;
}

/** The parts of a backend that its injector uses. */
export type BackendParts = Pick<TypingBackend, 'host' | 'naming' | 'processes'>;

const OPEN_ATTEMPTS = 5;

/** By their paths. Only ENOENT shows that a node does not exist. */
export function existingNodes(statuses: AtPath<FileStatus>[]): Map<string, FileStatus> {
  const failed = statuses.find(({ errno }) => errno !== undefined && errno !== 'ENOENT');
  if (failed) throw terminalsUnknownError(`cannot look at ${failed.path} (${failed.errno})`);
  return new Map(statuses.flatMap(({ path, value }) => (value ? [[path, value] as const] : [])));
}

export function terminalsUnknownError(problem: string): OnptsError {
  return new OnptsError('SYSTEM_ERROR', `Cannot tell which terminals are in use: ${problem}.`);
}

/**
 * On these systems, opening a slave can revive a terminal that has hung up, and closing it can end a live one that
 * nobody else has open. So a terminal is opened only if it is seen to control a session.
 */
export function systemVInjector(
  { host, naming, processes }: BackendParts,
  dialect: SystemVDialect,
): Pick<Injector, 'open' | 'peek'> {
  const markAsSender = senderMarker(host, dialect.createFlags);

  /** An open fails for a moment while another open, close or push is under way. */
  async function openSlave(terminal: Terminal): Promise<Slave> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await Slave.open(host, terminal, dialect.slave(terminal));
      } catch (error) {
        if (attempt === OPEN_ATTEMPTS || (error as OnptsError).cause !== 'EAGAIN') throw error;
        await sleep(20);
      }
    }
  }

  return {
    async peek(terminal) {
      if (typeof terminal.session !== 'number') return null;
      await markAsSender(terminal.ownerUid);
      return Slave.peek(host, terminal, dialect.slave(terminal));
    },

    async open(terminal, takeTurn, purpose) {
      if (terminal.session === undefined) throw terminalsUnknownError(`the session of ${terminal.name} is not shown`);
      if (terminal.session === null) {
        throw new OnptsError(
          'HANGUP',
          `${terminal.name} controls no session: it has hung up, or is new and still locked.`,
        );
      }
      const request = once(() => dialect.typeRequest(terminal));
      if (purpose === 'type') await request();
      // Root and the owner take turns by claims. The helper of onpts 0.1 knows only the lock file, so root takes both.
      const claim = new Claim(host, processes, terminal, dialect.createFlags);
      const lock = host.facts.uid === 0 ? new LockFile(host, terminal.name, dialect.createFlags) : undefined;
      let slave: Slave | undefined;
      const close = async (): Promise<void> =>
        void (await Promise.all([slave?.close(), claim.withdraw(), lock?.release()]));
      try {
        await takeTurn({
          tryLock: async () => (!lock || (await lock.tryLock())) && claim.tryToHold(),
          holder: async () => (await claim.rivals())[0]?.pid ?? null,
        });
        await Promise.all([assertNotHungUp(naming, terminal), markAsSender(terminal.ownerUid)]);
        const opened = (slave = await openSlave(terminal));
        await Promise.all([
          opened.verify(),
          assertNotHungUp(naming, terminal),
          dialect.assertTypable(opened.fd, terminal),
        ]);
        return {
          look: () => opened.look(),
          type: async (bytes) => opened.type(await request(), bytes),
          overflowsFromMaster: true,
          makeRoomForSignal: async () => void (await dialect.makeRoomForSignal(opened.fd)),
          close,
        };
      } catch (error) {
        await close();
        throw error;
      }
    },
  };
}
