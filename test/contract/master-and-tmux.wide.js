import { deliveryBy, deliveryOverSshBy, listingAndPolicyBy } from './routes.js';

deliveryBy('master');
for (const route of ['master', 'tmux']) {
  listingAndPolicyBy(route);
  deliveryOverSshBy(route);
}
