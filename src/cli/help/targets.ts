import type { Entry } from '../definition.ts';

export const TARGETS: Entry[] = [
  ['2, pts/2', 'that terminal; on HP-UX also pts/tb or ttyp3'],
  ['2,5,7', 'each of them'],
  ['cmd:vim', 'where that program would get the keys'],
  ['pid:1234', 'the terminal of that process'],
  ['cwd:DIR', 'where the foreground program works in or below DIR'],
  ['file:PATH', 'where the foreground program has that file, or its vim swap file, open'],
  ['all', 'all of your terminals but this one'],
  ['idle', 'those of them with a shell at its prompt'],
];
