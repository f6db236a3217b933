// One suite for every backend and every way to reach one.
import { localHost } from '../../src/hosts/local.ts';
import { Hpux } from '../simulation/hpux.js';
import { Illumos } from '../simulation/illumos.js';
import { simulatedWorld } from '../simulation/world.js';
import { afterTest } from '../support/cleanup.js';
import { privileged } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { deliveryContract } from './delivery.js';
import { linuxWorld } from './linux-world.js';
import { listingContract } from './listing.js';
import { policyContract } from './policy.js';

/** `unseen` names the ids that the platform lacks or that its enumerator admits it cannot see. */
function contract(createWorld, traits) {
  const current = { unseen: [], ...traits };
  beforeEach(async () => Object.assign(current, await createWorld()));
  describe('delivery', () => deliveryContract(current));
  describe('listing', () => listingContract(current));
  describe('policy', () => policyContract(current));
}

const LINUX = { capacity: 4095, longestLine: 4095, bulk: 256 * 1024 };
const FROM_PS = ['saved', 'file-system', 'groups', 'privileges'];

async function withoutProcfs() {
  const host = await localHost(true);
  const hide = (call) => (patterns, options) =>
    call(
      patterns.map((path) => path.replace(/^\/proc\//, '/no-proc/')),
      options,
    );
  return { ...host, readFiles: hide(host.readFiles), readLinks: hide(host.readLinks), stat: hide(host.stat) };
}

async function overSsh() {
  process.env.ONPTS_SSH = await sshCommand();
  afterTest(() => delete process.env.ONPTS_SSH);
  return linuxWorld({ host: 'loopback' });
}

privileged('contract: Linux through koffi', ['cc'], () => contract(() => linuxWorld({}), LINUX));
privileged('contract: Linux through the local agent', ['cc', 'perl'], () =>
  contract(() => linuxWorld({ reach: () => localHost(false) }), LINUX),
);
privileged('contract: Linux over ssh', ['cc', 'sshd'], () => contract(overSsh, LINUX));
privileged('contract: Linux with the ps enumerator', ['cc', 'ps', 'fuser'], () =>
  contract(() => linuxWorld({ reach: withoutProcfs }), { ...LINUX, unseen: ['privileges'] }),
);

for (const [title, options, unseen] of [
  ['64-bit', {}, ['file-system']],
  ['32-bit, with the old pts driver', { bits: 32, highWater: 512 }, ['file-system']],
  ['with the ps enumerator', { procfs: false }, FROM_PS],
]) {
  describe(`contract: simulated illumos, ${title}`, () =>
    contract(() => simulatedWorld(new Illumos(options)), {
      capacity: 199,
      longestLine: 2040,
      bulk: 16 * 1024,
      unseen,
    }));
}
describe('contract: simulated HP-UX', () =>
  contract(() => simulatedWorld(new Hpux()), { capacity: 200, longestLine: 250, bulk: 16 * 1024, unseen: FROM_PS }));
