import { stressSuite } from './round.js';

stressSuite(
  'a stress run',
  Array.from({ length: 48 }, (_, index) => 1 + index),
);
