// One suite for every backend and every way to reach one.
import { afterTest } from '../support/cleanup.js';
import { sshCommand } from '../support/sshd.js';
import { deliveryContract } from './delivery.js';
import { listingContract } from './listing.js';
import { policyContract } from './policy.js';

const PARTS = { delivery: deliveryContract, listing: listingContract, policy: policyContract };

export const LINUX = { capacity: 4095, longestLine: 4095, bulk: 256 * 1024 };
export const FROM_PS = ['saved', 'file-system', 'groups', 'privileges'];
export const ILLUMOS = { capacity: 2047, longestLine: 2045, bulk: 16 * 1024 };
export const HPUX = { capacity: 200, longestLine: 250, bulk: 16 * 1024, unseen: FROM_PS };

/** In `traits`, `unseen` names the ids that the platform lacks or that its enumerator admits it cannot see. */
export function contract(createWorld, traits, parts = Object.keys(PARTS)) {
  const current = { unseen: [], ...traits };
  beforeEach(async () => Object.assign(current, await createWorld()));
  for (const part of parts) describe(part, () => PARTS[part](current));
}

/** The options that reach this machine through a real sshd, for the current test. */
export async function overSsh() {
  process.env.ONPTS_SSH = await sshCommand();
  afterTest(() => delete process.env.ONPTS_SSH);
  return { host: 'loopback' };
}
