import { yieldToEventLoop } from './time.ts';

/** Turns work on many items into a function of one, so that calls made in the same moment share the work. */
export function batched<Item, Result>(work: (items: Item[]) => Promise<Result>): (item: Item) => Promise<Result> {
  let gathering: { items: Item[]; result: Promise<Result> } | undefined;
  return (item) => {
    if (!gathering) {
      const items: Item[] = [];
      const result = yieldToEventLoop().then(() => {
        gathering = undefined;
        return work(items);
      });
      gathering = { items, result };
    }
    gathering.items.push(item);
    return gathering.result;
  };
}

export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}
