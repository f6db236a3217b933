import { privileged } from '../support/sandbox.js';
import { contract, LINUX } from './contract.js';
import { linuxWorld } from './linux-world.js';

privileged('contract: Linux through koffi', ['cc'], () => contract(() => linuxWorld({}), LINUX));
