// One suite for every backend and every way to reach one.
import { localHost } from '../../src/hosts/local.ts';
import { Hpux } from '../simulation/hpux.js';
import { Illumos } from '../simulation/illumos.js';
import { simulatedWorld } from '../simulation/world.js';
import { afterTest } from '../support/cleanup.js';
import { tmux } from '../support/emulators.js';
import { privileged, unprivileged } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { deliveryContract } from './delivery.js';
import { linuxWorld } from './linux-world.js';
import { listingContract } from './listing.js';
import { policyContract } from './policy.js';

const ALL_PARTS = { delivery: deliveryContract, listing: listingContract, policy: policyContract };

/** `unseen` names the ids that the platform lacks or that its enumerator admits it cannot see. */
function contract(createWorld, traits, parts = ALL_PARTS) {
  const current = { unseen: [], ...traits };
  beforeEach(async () => Object.assign(current, await createWorld()));
  for (const [title, part] of Object.entries(parts)) describe(title, () => part(current));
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

const BY_ROUTE = {
  master: (options) => ({ ...linuxWorld({ ...options, via: 'master' }), route: 'master' }),
  tmux: (options) => ({ ...linuxWorld({ ...options, via: 'tmux' }, tmux()), route: 'tmux' }),
};
for (const [route, programs] of [
  ['master', []],
  ['tmux', ['tmux']],
]) {
  const { delivery, ...forRoot } = ALL_PARTS;
  const title = `contract: Linux by the route ${route}`;
  unprivileged(title, programs, () => contract(BY_ROUTE[route], LINUX, { delivery }), {
    copiesDescriptors: route === 'master',
  });
  privileged(title, ['cc', ...programs], () => contract(BY_ROUTE[route], LINUX, forRoot));
  privileged(`${title}, over ssh`, ['sshd', ...programs], () =>
    contract(async () => BY_ROUTE[route]((await overSsh()).options), LINUX, { delivery }),
  );
}

const ILLUMOS = { capacity: 2047, longestLine: 2045, bulk: 16 * 1024 };
const HPUX = { capacity: 200, longestLine: 250, bulk: 16 * 1024, unseen: FROM_PS };

for (const [title, createKernel, traits] of [
  ['illumos, 64-bit', () => new Illumos(), { ...ILLUMOS, unseen: ['file-system'] }],
  ['illumos, 32-bit', () => new Illumos({ bits: 32 }), { ...ILLUMOS, unseen: ['file-system'] }],
  ['illumos with the ps enumerator', () => new Illumos({ procfs: false }), { ...ILLUMOS, unseen: FROM_PS }],
  ['HP-UX with every ps column', () => new Hpux({ missingColumns: [] }), HPUX],
  ['HP-UX without sid and pgid', () => new Hpux({ missingColumns: ['sid', 'pgid'] }), HPUX],
]) {
  describe(`contract: simulated ${title}`, () => contract(() => simulatedWorld(createKernel()), traits));
}

for (const [title, createKernel, traits, caller] of [
  ['illumos, acting as alice', () => new Illumos(), ILLUMOS, { as: 'alice' }],
  ['HP-UX, acting as alice', () => new Hpux({ missingColumns: [] }), HPUX, { as: 'alice' }],
  ["illumos, root's tmux in a zone", () => new Illumos({ zone: 3 }), ILLUMOS, { tmux: true }],
  ["illumos, alice's tmux in a zone", () => new Illumos({ zone: 3 }), ILLUMOS, { login: 'alice', tmux: true }],
  [
    "HP-UX, alice's tmux",
    () => new Hpux({ missingColumns: [] }),
    { ...HPUX, bulk: 2048 },
    { login: 'alice', tmux: true },
  ],
]) {
  describe(`contract: simulated ${title}`, () =>
    contract(() => simulatedWorld(createKernel(), caller), traits, { delivery: deliveryContract }));
}

// The policy refuses everybody but root there.
describe('contract: simulated HP-UX with confirmed ps columns only', () =>
  contract(() => simulatedWorld(new Hpux()), HPUX, { delivery: deliveryContract, listing: listingContract }));
