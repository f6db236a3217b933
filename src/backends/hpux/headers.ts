import type { Host } from '../../core/host.ts';

const HEADERS = ['strtio.h', 'ioctl.h', 'termio.h', 'termios.h', 'ptyio.h', 'ptms.h', 'stropts.h'].map(
  (name) => `/usr/include/sys/${name}`,
);
/** A request is direction | size << 16 | group << 8 | number. */
const DIRECTIONS: Record<string, number> = { '': 0x20000000, R: 0x40000000, W: 0x80000000 };
const SIZES: Record<string, number> = { '': 0, char: 1, int: 4 };

const sources = new WeakMap<Host, Promise<string>>();

/** An ioctl's number from the host's own C headers, if they define it in a form that is known. */
export async function requestFromHeaders(host: Host, name: string): Promise<number | undefined> {
  const source = sources.get(host) ?? readHeaders(host);
  sources.set(host, source);
  return parseRequest(await source, name);
}

async function readHeaders(host: Host): Promise<string> {
  return (await host.readFiles(HEADERS)).map(({ value }) => value?.toString('latin1') ?? '').join('\n');
}

export function parseRequest(source: string, name: string): number | undefined {
  const uncommented = source.replace(/\/\*.*?\*\//gs, ' ');
  const definitions = [...uncommented.matchAll(new RegExp(`^[ \\t]*#[ \\t]*define[ \\t]+${name}[ \\t](.*)$`, 'gm'))];
  const values = new Set(definitions.map(([, text = '']) => evaluate(text.replace(/\s/g, ''))));
  // Definitions that disagree depend on conditions that only a compiler could settle.
  return values.size === 1 ? [...values][0] : undefined;
}

function evaluate(definition: string): number | undefined {
  if (/^0x[\da-f]{1,8}$/i.test(definition)) return Number(definition);
  const [, letter = '', group, number, type = ''] =
    /^_IO([RW]?)\('(.)',([1-9]\d{0,2})(?:,(\w+))?\)$/.exec(definition) ?? [];
  const [direction, size] = [DIRECTIONS[letter], SIZES[type]];
  if (group === undefined || direction === undefined || typeof size !== 'number') return undefined;
  return direction + (size << 16) + (group.charCodeAt(0) << 8) + Number(number);
}
