import { stressSuite } from './round.js';

stressSuite(
  'a longer stress run',
  Array.from({ length: 40 }, (_, index) => 9 + index),
);
