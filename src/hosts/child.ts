import { OnptsError } from '../core/errors.ts';
import type { Channel, Host, ProgramResult } from '../core/host.ts';

/**
 * The systems' own directories, the last three those of illumos and NixOS. Only the system can write to them.
 * The caller's PATH never chooses what onpts runs as root.
 */
export const SYSTEM_PATH = '/usr/bin:/bin:/usr/sbin:/sbin:/usr/perl5/bin:/run/wrappers/bin:/run/current-system/sw/bin';
export const SYSTEM_ENV = { PATH: SYSTEM_PATH, LC_ALL: 'C' };

const DIAGNOSTICS_KEPT = 4096;
export const NOT_STARTED = 127;

export interface Child extends Channel {
  readonly status: Promise<number>;
  kill(): void;
  /** Lets this process exit without waiting for the child. */
  unref(): void;
}

/** How a host on this machine runs programs, which it looks for in `PATH`. */
export function localPrograms(PATH = SYSTEM_PATH): Pick<Host, 'run' | 'start'> {
  return {
    run: (argv, how) => runChild(argv, { ...SYSTEM_ENV, PATH, ...how?.env }, how?.input, how?.signal),
    start: (argv, how) => startChild(argv, { ...SYSTEM_ENV, PATH, ...how?.env }, true),
  };
}

/** With `ownSession`, keyboard signals do not reach the child, so that it can be stopped in good order. */
export function startChild([command = '', ...args]: string[], env: NodeJS.ProcessEnv, ownSession: boolean): Child {
  // Loaded on demand: a plain send starts no program, and start-up time counts.
  const child = process.getBuiltinModule('node:child_process').spawn(command, args, { env, detached: ownSession });
  let diagnostics = '';
  const status = new Promise<number>((resolve) => {
    child.on('close', (code) => resolve(code ?? 128));
    child.on('error', (error: NodeJS.ErrnoException) => {
      diagnostics = `${command}: ${error.code === 'ENOENT' ? 'command not found' : error.message}`;
      resolve(NOT_STARTED);
    });
  });
  // Node makes no streams when it has run out of descriptors.
  if (!(child.stdin as unknown))
    throw new OnptsError('SYSTEM_ERROR', `Cannot start ${command}: too many files are open.`);
  child.stderr
    .setEncoding('utf8')
    .on('data', (text: string) => (diagnostics = (diagnostics + text).slice(-DIAGNOSTICS_KEPT)));
  // A child that stops reading shows as the end of its output.
  child.stdin.on('error', () => undefined);
  // A shared ssh connection may keep standard error open long after our ssh has exited.
  child.on('exit', () => setTimeout(() => child.stderr.destroy(), 200).unref());
  // Node discards output that nobody is listening for when the child exits.
  child.stdout.on('readable', () => undefined);

  return {
    status,
    write: (bytes) => void child.stdin.write(bytes),
    end: () => void child.stdin.end(),
    output: (async function* () {
      try {
        yield* child.stdout as AsyncIterable<Buffer>;
      } catch {
        // Killed, or never started.
      }
      await status;
    })(),
    diagnostics: () => diagnostics,
    unref: () => [child, ...child.stdio.slice(1)].forEach((handle) => (handle as { unref(): void }).unref()),
    kill: () => {
      child.kill();
      for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
      child.unref();
    },
  };
}

async function runChild(
  argv: string[],
  env: NodeJS.ProcessEnv,
  input: string | Uint8Array = '',
  signal?: AbortSignal,
): Promise<ProgramResult> {
  // One that can be given up in good order is out of the keyboard's reach.
  const child = startChild(argv, env, signal !== undefined);
  signal?.addEventListener('abort', () => child.kill());
  child.write(Buffer.from(input));
  child.end();
  const chunks: Buffer[] = [];
  for await (const chunk of child.output) chunks.push(chunk);
  return { status: await child.status, stdout: Buffer.concat(chunks), stderr: child.diagnostics() };
}
