import { isSameIdentity, type Injector, type Naming, type Terminal } from '../../core/backend.ts';
import { hangupError, OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { sleep } from '../../core/time.ts';
import { LockFile } from './lock-file.ts';
import { Slave, type SlaveDialect } from './slave.ts';

/** What differs between the injectors of illumos and HP-UX. */
export interface SystemVDialect {
  createFlags: number;
  slave(terminal: Terminal): SlaveDialect;
  /** The number of TIOCSTI for this terminal. It is settled before the terminal is opened. */
  typeRequest(terminal: Terminal): Promise<number>;
  /** Throws if typing into the open terminal could block or be lost. */
  assertTypable(fd: number, terminal: Terminal): Promise<void>;
  makeRoomForSignal(fd: number): Promise<unknown>;
}

const OPEN_ATTEMPTS = 5;

/**
 * On these systems opening a slave is no harmless act: it can revive a dead terminal, and closing it can end a
 * live one that nobody else has open. So only a terminal that controls a session is opened, and only by the
 * sender whose turn it is.
 */
export function systemVInjector(host: Host, naming: Naming, dialect: SystemVDialect): Omit<Injector, 'ptyKinds'> {
  async function assertSameSession({ name, identity }: Terminal): Promise<void> {
    const current = await naming.find(name);
    if (!current || !isSameIdentity(current.identity, identity)) throw hangupError(name);
  }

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
    obstacle: () => Promise.resolve(null),
    peek: async (terminal) => (terminal.session === null ? null : Slave.peek(host, terminal, dialect.slave(terminal))),

    async open(terminal, takeTurn) {
      if (terminal.session === null) {
        throw new OnptsError(
          'HANGUP',
          `${terminal.name} controls no session: it has hung up, or is new and still locked.`,
        );
      }
      const request = await dialect.typeRequest(terminal);
      const lock = new LockFile(host, terminal.name, dialect.createFlags);
      let slave: Slave | undefined;
      const close = async (): Promise<void> => void (await Promise.all([slave?.close(), lock.release()]));
      try {
        await takeTurn({ tryLock: () => lock.tryLock(), holder: () => Promise.resolve(null) });
        await assertSameSession(terminal);
        const opened = (slave = await openSlave(terminal));
        await Promise.all([opened.verify(), assertSameSession(terminal), dialect.assertTypable(opened.fd, terminal)]);
        return {
          look: () => opened.look(),
          type: (bytes) => opened.type(request, bytes),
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
