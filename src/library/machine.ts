import { backendFor } from '../backends/platforms.ts';
import { lookUpAccount } from '../core/accounts.ts';
import type { Backend, Terminal } from '../core/backend.ts';
import { once } from '../core/batch.ts';
import { DirectTypist } from '../core/delivery/direct-typist.ts';
import type { Typist } from '../core/delivery/typist.ts';
import { OnptsError, usageError, type RouteName } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import type { Standpoint } from '../core/inspection.ts';
import { findOrigin, type Origin } from '../core/origin.ts';
import type { Caller } from '../core/policy.ts';
import { resolve, type Aim, type Resolution } from '../core/targets/resolve.ts';
import type { CommonOptions } from './options.ts';
import { terminalsOnStandardStreams } from './standard-streams.ts';

/** A way to the privilege that typing takes. */
export type Route = { typist: Typist } & ({ kind: 'root' | 'sudo' } | { kind: 'helper'; release: string });

/** Our ssh login has no terminal, and descends from none. */
const REMOTE_ORIGIN: Origin = { run: new Set(), ownTerminals: new Set(), hasTerminal: false };

export function needsSetup(error: unknown): error is OnptsError {
  return error instanceof OnptsError && (error.code === 'NOT_SET_UP' || error.code === 'HELPER_OUTDATED');
}

/** One machine, as one run of onpts sees it. */
export class Machine {
  readonly host: Host;
  readonly backend: Backend;
  readonly isRoot: boolean;
  readonly #options: CommonOptions;
  /** The caller with all groups. That takes a run of `id`, which a plain send can do without. */
  readonly account: () => Promise<Caller>;

  private constructor(backend: Backend, options: CommonOptions) {
    this.host = backend.host;
    this.backend = backend;
    this.isRoot = this.host.facts.uid === 0;
    this.#options = options;
    this.account = once(async () =>
      this.isRoot && options.as === undefined ? this.#ownIds() : lookUpAccount(this.host, options.as),
    );
  }

  static async on(host: Host, options: CommonOptions): Promise<Machine> {
    if (options.as !== undefined && host.facts.uid !== 0)
      throw usageError('Only root can act as another user with --as.');
    return new Machine(await backendFor(host), options);
  }

  async standAmong(terminals: Terminal[]): Promise<Standpoint> {
    const [caller, origin] = await Promise.all([
      this.isRoot ? this.account() : this.#ownIds(),
      this.#origin(terminals),
    ]);
    return { backend: this.backend, caller, origin };
  }

  resolve(aim: Aim): Promise<Resolution> {
    return resolve(this.backend, aim, (among) => this.standAmong(among));
  }

  /** Types into these terminals. The caller closes it. */
  async typist(standpoint: Standpoint, terminals: Terminal[], via?: RouteName): Promise<Typist> {
    // Only this process knows all of the caller's own terminals, so they are not left to the helper.
    const isOwn = ({ name }: { name: string }): boolean => standpoint.origin.ownTerminals.has(name);
    const route = terminals.every(isOwn) ? undefined : await this.openRoute(standpoint, terminals);
    if (route && via !== undefined && via !== route.kind) {
      await route.typist.close();
      throw new OnptsError('UNSUPPORTED', `The route ${via} is not available here.`);
    }
    const own = new DirectTypist(standpoint, terminals);
    return {
      type: async (terminal, ...send) =>
        !route || isOwn(terminal)
          ? own.type(terminal, ...send)
          : { ...(await route.typist.type(terminal, ...send)), route: route.kind },
      close: async () => route?.typist.close(),
    };
  }

  /** The caller closes the route's typist. */
  async openRoute(standpoint: Standpoint, terminals: Terminal[]): Promise<Route> {
    if (this.isRoot) return { kind: 'root', typist: new DirectTypist(standpoint, terminals) };
    const { startHelper } = await import('../routes/helper/start-helper.ts');
    try {
      const typist = await startHelper(this.host, this.#options);
      return { kind: 'helper', typist, release: typist.release };
    } catch (error) {
      if (this.host.name === null || !needsSetup(error)) throw error;
      const route = await this.#sudoRoute(terminals);
      if (route) return route;
      if (error.code === 'HELPER_OUTDATED') throw error;
      const remedy = this.backend.platform === 'hpux' ? '' : ', or run "sudo onpts setup" there';
      throw new OnptsError(
        'NOT_SET_UP',
        `This login is not root, and has neither the helper nor passwordless sudo.\nTo type, log in as root (-H root@HOST)${remedy}.`,
      );
    }
  }

  async #sudoRoute(terminals: Terminal[]): Promise<Route | null> {
    const { sudoHost } = await import('../hosts/ssh.ts');
    const [caller, root] = await Promise.all([this.account(), sudoHost(this.host, this.#options)]);
    if (!root) return null;
    const direct = new DirectTypist({ backend: await backendFor(root), caller, origin: REMOTE_ORIGIN }, terminals);
    return { kind: 'sudo', typist: { type: (...send) => direct.type(...send), close: () => root.disconnect() } };
  }

  #ownIds(): Caller {
    return { uid: this.host.facts.uid, gid: this.host.facts.gid, groups: [] };
  }

  async #origin(terminals: Terminal[]): Promise<Origin> {
    if (this.host.name !== null) return REMOTE_ORIGIN;
    const origin = await findOrigin(this.backend.processes, terminals, process.pid);
    // `su -c` takes the controlling terminal away and leaves the streams.
    return origin.hasTerminal ? origin : { ...origin, ownTerminals: terminalsOnStandardStreams(terminals) };
  }
}
