import type { Naming, Pin, Terminal } from '../../core/backend.ts';
import { OnptsError } from '../../core/errors.ts';
import { EACH, isCharacterDevice, type FileStatus, type Host } from '../../core/host.ts';
import { numberedName, toTerminal } from '../shared/terminal.ts';
import { abiOf, O_CLOEXEC, O_PATH } from './abi.ts';

const ABSENT = ['ENOENT', 'ENAMETOOLONG'];

/** devpts has a node for exactly as long as the master is open, and makes a new one for the next pty of that number. */
export function linuxNaming(host: Host): Naming {
  async function terminalsAt(pattern: string): Promise<Terminal[]> {
    const nodes = await host.stat([pattern], { noFollow: true, devicesOnly: true });
    return nodes.flatMap(({ path, value, errno }) => {
      if (errno !== undefined && !ABSENT.includes(errno)) throw lookError(path, errno);
      const name = numberedName(path);
      return value && name ? [terminalOf(name, value)] : [];
    });
  }

  return {
    list: () => terminalsAt(`/dev/pts/${EACH}`),
    async find(spelling) {
      const name = numberedName(spelling);
      return name === null ? null : ((await terminalsAt(`/dev/${name}`))[0] ?? null);
    },
    pin: (terminal) => pin(host, terminal),
  };
}

/**
 * O_PATH refers to the node without opening the terminal, so it needs no permission, and neither delays a hang-up nor
 * reserves the number. The node loses its last link when the master closes.
 */
function pin(host: Host, { name, path }: Terminal): Pin {
  const opening = host.open(path, O_PATH | O_CLOEXEC | abiOf(host.facts.machine).O_NOFOLLOW);
  // A host that is lost shows at the first look.
  opening.catch(() => undefined);
  return {
    async look() {
      const opened = await opening;
      const { value: node, errno } = opened.errno === undefined ? await host.fstat(opened.value) : opened;
      if (errno !== undefined && !ABSENT.includes(errno)) throw lookError(path, errno);
      return node && node.links !== 0 && isCharacterDevice(node) ? terminalOf(name, node) : null;
    },
    async release() {
      const { value: fd } = await opening;
      if (fd !== undefined) await host.close(fd);
    },
  };
}

/** The node's ctime is all that tells two terminals of one number apart without a pin. Released helpers compare it. */
function terminalOf(name: string, node: FileStatus): Terminal {
  return toTerminal(name, `/dev/${name}`, node, node.changed);
}

function lookError(path: string, errno: string): OnptsError {
  return new OnptsError('SYSTEM_ERROR', `Cannot look at ${path} (${errno}).`);
}
