// The contract on the routes that need no root. A new one needs a line in ROUTES, and a call of each function.
import { endSharedKittys, kitty, KITTY, neovim } from '../emulators/fixtures.js';
import { tmux } from '../support/emulators.js';
import { privileged, unprivileged } from '../support/sandbox.js';
import { contract, LINUX, overSsh } from './contract.js';
import { linuxWorld } from './linux-world.js';

const ROUTES = {
  master: { programs: [], startEmulator: () => undefined },
  tmux: { programs: ['tmux'], startEmulator: () => tmux() },
  // The first window of a kitty would be one more terminal in every listing.
  kitty: { programs: KITTY, startEmulator: () => kitty('root', { isShared: true }), forRoot: ['policy'] },
  neovim: { programs: ['nvim'], startEmulator: () => neovim() },
};

function contractBy(route, parts, optionsOf = () => ({})) {
  after(endSharedKittys);
  const createWorld = async () => ({
    ...linuxWorld({ ...(await optionsOf()), via: route }, await ROUTES[route].startEmulator()),
    route,
  });
  contract(createWorld, LINUX, parts);
}

export function deliveryBy(route) {
  unprivileged(`contract: Linux by the route ${route}`, ROUTES[route].programs, () => contractBy(route, ['delivery']), {
    copiesDescriptors: route === 'master',
  });
}

export function listingAndPolicyBy(route) {
  const { programs, forRoot = ['listing', 'policy'] } = ROUTES[route];
  privileged(`contract: Linux by the route ${route}`, ['cc', ...programs], () => contractBy(route, forRoot));
}

export function deliveryOverSshBy(route) {
  privileged(`contract: Linux by the route ${route}, over ssh`, ['sshd', ...ROUTES[route].programs], () =>
    contractBy(route, ['delivery'], overSsh),
  );
}
