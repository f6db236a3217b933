import { fstatSync } from 'node:fs';
import { backendFor } from '../../backends/platforms.ts';
import { lookUpAccount, lookUpSelf } from '../../core/accounts.ts';
import type { Backend, Terminal } from '../../core/backend.ts';
import { once } from '../../core/batch.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { usageError, type RouteName } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { pinned, searchAndPin } from '../../core/identity.ts';
import type { Access } from '../../core/inspection.ts';
import { findOrigin, type Origin } from '../../core/origin.ts';
import type { Caller } from '../../core/policy.ts';
import { resolve, type Resolution, type TargetQuery } from '../../core/targets/resolve.ts';
import { attempt } from '../../hosts/native/files.ts';
import { Chooser } from '../../routes/chooser.ts';
import type { CommonOptions } from './options.ts';

/** Our ssh login has no terminal, and descends from none. */
const REMOTE_ORIGIN: Origin = { run: new Set(), ownTerminals: new Set(), hasTerminal: false };
/** Even a healthy `ps` needs longer than the shortest timeouts that make sense for a reader. */
const LEAST_PROGRAM_MS = 2000;

/** One machine, as one run of onpts sees it. */
export class Machine {
  readonly host: Host;
  readonly backend: Backend;
  readonly isRoot: boolean;
  readonly #options: CommonOptions;
  readonly #caller: () => Promise<Caller>;
  readonly #wholeCaller = once(() => lookUpSelf(this.host));

  private constructor(backend: Backend, options: CommonOptions) {
    this.host = backend.host;
    this.backend = backend;
    const { uid, gid, groups = [] } = this.host.facts;
    this.isRoot = uid === 0;
    this.#options = options;
    this.#caller = once(async () =>
      options.as === undefined ? { uid, groups: [gid, ...groups] } : lookUpAccount(this.host, options.as),
    );
  }

  static async on(host: Host, options: CommonOptions): Promise<Machine> {
    if (options.as !== undefined && host.facts.uid !== 0)
      throw usageError('Only root can act as another user with --as.');
    return new Machine(await backendFor(withTimeouts(host, options)), options);
  }

  async accessTo(terminals: Terminal[]): Promise<Access> {
    const [caller, origin] = await Promise.all([this.#caller(), this.#origin(terminals)]);
    return { backend: this.backend, caller, origin, wholeCaller: this.isRoot ? undefined : this.#wholeCaller };
  }

  /** Terminals that will be typed into are pinned, so that a successor with the same name is never taken for one. */
  async resolve(query: TargetQuery): Promise<Resolution> {
    const { naming } = this.backend;
    const findPanes: TargetQuery['findPanes'] = async (...search) =>
      (await import('../../emulators/tmux/targets.ts')).findPanes(...search, this.#options);
    const search = (): Promise<Resolution> =>
      resolve(this.backend, { ...query, findPanes }, (among) => this.accessTo(among));
    if (query.purpose === 'look') return search();
    if (query.target.kind !== 'names') return searchAndPin(naming, search);
    const found = await search();
    return { ...found, terminals: found.terminals.map((terminal) => pinned(naming, terminal)) };
  }

  /** Types into these terminals, each by the first route that serves it. The caller closes it. */
  async sender(access: Access, terminals: Terminal[], via?: RouteName): Promise<Chooser> {
    const chooser = new Chooser(access, terminals, this.#options, via);
    await chooser.assertSetUp().catch(async (error: unknown) => {
      await chooser.close();
      throw error;
    });
    return chooser;
  }

  async #origin(terminals: Terminal[]): Promise<Origin> {
    if (this.host.name !== null) return REMOTE_ORIGIN;
    const origin = await findOrigin(this.backend.processes, terminals, process.pid);
    // `su -c` takes the controlling terminal away and leaves the streams.
    return origin.hasTerminal ? origin : { ...origin, ownTerminals: terminalsOnStandardStreams(terminals) };
  }
}

/** A program such as `id` can wait for a directory service for ever. */
function withTimeouts(host: Host, { timeoutMs, signal, onNotice }: WaitOptions): Host {
  const waitOptions = {
    timeoutMs: timeoutMs === undefined ? undefined : Math.max(timeoutMs, LEAST_PROGRAM_MS),
    signal,
    onNotice,
  };
  return {
    ...host,
    run(argv, options) {
      if (options?.signal) return host.run(argv, options);
      const over = new AbortController();
      const running = host.run(argv, { ...options, signal: over.signal });
      return new Wait(argv[0] ?? '', waitOptions).for(running).finally(() => over.abort());
    },
  };
}

/** What `ttyname` would say of this process's three streams. */
function terminalsOnStandardStreams(terminals: Terminal[]): Set<string> {
  const streams = [0, 1, 2]
    .flatMap((fd) => attempt(() => fstatSync(fd)).value ?? [])
    .filter((stats) => stats.isCharacterDevice());
  const isOpen = ({ device, filesystem }: Terminal): boolean =>
    streams.some(({ rdev, dev }) => rdev === device && dev === filesystem);
  return new Set(terminals.filter(isOpen).map(({ name }) => name));
}
