import { deliveryOverSshBy, listingAndPolicyBy } from './routes.js';

for (const route of ['master', 'tmux']) {
  listingAndPolicyBy(route);
  deliveryOverSshBy(route);
}
