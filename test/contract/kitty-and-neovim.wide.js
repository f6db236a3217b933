import { deliveryBy, deliveryOverSshBy, listingAndPolicyBy } from './routes.js';

deliveryBy('kitty');
for (const route of ['kitty', 'neovim']) {
  listingAndPolicyBy(route);
  deliveryOverSshBy(route);
}
