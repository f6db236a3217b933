import { deliveryBy, deliveryOverSshBy, listingAndPolicyBy } from './routes.js';

for (const route of ['kitty', 'neovim']) {
  deliveryBy(route);
  listingAndPolicyBy(route);
  deliveryOverSshBy(route);
}
