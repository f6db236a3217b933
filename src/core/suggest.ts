import { distance } from 'fastest-levenshtein';

/** The known word that a mistyped one most likely meant, if any is near. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const distanceTo = (candidate: string): number => distance(word.toLowerCase(), candidate.toLowerCase());
  const [best] = [...known].sort((a, b) => distanceTo(a) - distanceTo(b));
  return best !== undefined && distanceTo(best) <= Math.max(1, word.length / 2) ? best : undefined;
}
