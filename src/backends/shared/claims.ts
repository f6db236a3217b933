import type { Processes, Terminal } from '../../core/backend.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';

const ROOTS_DIRECTORY = '/var/run';
const USERS_DIRECTORY = '/tmp';
/** O_EXCL on both systems. It follows no link. */
const EXCLUSIVE = 0x400;

/** Tells this process's claims from those of a dead agent that had the same pid. */
const ownClaims = new Set<string>();

/**
 * A sender's claim to a terminal: an empty file that is named after the terminal and the agent's pid. It counts only
 * while that agent lives. Root and the terminal's owner take turns by claims, because any file that both of them could
 * lock could be locked by a stranger too.
 */
export class Claim {
  readonly #host: Host;
  readonly #processes: Pick<Processes, 'scan'>;
  readonly #ownerUid: number;
  readonly #prefix: string;
  readonly #path: string;
  readonly #createFlags: number;

  constructor(host: Host, processes: Pick<Processes, 'scan'>, { name, ownerUid }: Terminal, createFlags: number) {
    this.#host = host;
    this.#processes = processes;
    this.#ownerUid = ownerUid;
    this.#prefix = `onpts.${name.replace('/', '.')}.`;
    // A stranger could take a name that can be foreseen.
    const fileName = `${this.#prefix}${host.facts.pid}.${Math.random().toString(36).slice(2)}`;
    this.#path = `${host.facts.uid === 0 ? ROOTS_DIRECTORY : USERS_DIRECTORY}/${fileName}`;
    this.#createFlags = createFlags;
  }

  /** True once this is the only claim. Of two made at the same moment, the one whose path sorts first gives way. */
  async tryToHold(): Promise<boolean> {
    if (!ownClaims.has(this.#path)) {
      if ((await this.rivals()).length > 0) return false;
      await this.#create();
    }
    const rivals = await this.rivals();
    if (rivals.some(({ path }) => path > this.#path)) await this.withdraw();
    return rivals.length === 0;
  }

  async withdraw(): Promise<void> {
    if (ownClaims.delete(this.#path)) await this.#host.remove(this.#path);
  }

  /** The other live claims. Those of dead agents are removed on the way. */
  async rivals(): Promise<{ path: string; pid: number }[]> {
    const [roots, owners] = await Promise.all([
      this.#claimsIn(ROOTS_DIRECTORY, 0),
      this.#ownerUid === 0 ? [] : this.#claimsIn(USERS_DIRECTORY, this.#ownerUid),
    ]);
    const claims = [...roots, ...owners];
    if (claims.length === 0) return [];
    const { entries, gaps } = await this.#processes.scan({ terminals: [], pids: claims.map(({ pid }) => pid) });
    const agents = entries.filter(({ command }) => command.startsWith('perl')).map(({ pid }) => pid);
    const live = claims.filter(({ path, pid }) =>
      pid === this.#host.facts.pid ? ownClaims.has(path) : agents.includes(pid) || gaps.length > 0,
    );
    await Promise.all(claims.filter((claim) => !live.includes(claim)).map(({ path }) => this.#host.remove(path)));
    return live;
  }

  async #claimsIn(directory: string, uid: number): Promise<{ path: string; pid: number }[]> {
    const { value: names, errno } = await this.#host.listDirectory(directory);
    if (errno !== undefined) throw failure('list', directory, errno);
    const paths = names
      .filter((name) => name.startsWith(this.#prefix) && /^\d{1,9}\.\w+$/.test(name.slice(this.#prefix.length)))
      .map((name) => `${directory}/${name}`)
      .filter((path) => path !== this.#path);
    const files = paths.length > 0 ? await this.#host.stat(paths, { noFollow: true }) : [];
    // A file whose owner cannot be seen may be a claim.
    return files
      .filter((file) => (file.value ? file.value.uid === uid : file.errno !== 'ENOENT'))
      .map(({ path }) => ({ path, pid: Number(path.split('.').at(-2)) }));
  }

  async #create(): Promise<void> {
    ownClaims.add(this.#path);
    const { value: fd, errno } = await this.#host.open(this.#path, this.#createFlags | EXCLUSIVE);
    if (errno !== undefined) throw failure('create', this.#path, errno);
    await this.#host.close(fd);
  }
}

function failure(verb: string, path: string, errno: string): OnptsError {
  return new OnptsError('SYSTEM_ERROR', `Cannot ${verb} ${path}, by which senders take turns (${errno}).`);
}
