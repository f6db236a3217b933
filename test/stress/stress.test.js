import { stressSuite } from './round.js';

stressSuite(
  'a short stress run',
  Array.from({ length: 8 }, (_, index) => 1 + index),
);
