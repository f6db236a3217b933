// The helper of onpts 0.1 takes a pin for a descriptor that can read. It would count one sender's sudo, which descends
// from the pin's holder, against every other sender. It does know the descriptor that a sender opens the terminal with.
import type { Terminal } from '../../core/backend.ts';
import type { Access } from '../../core/inspection.ts';
import { judgeByOwner } from '../../core/policy.ts';
import { launcherIn, PACKAGE_DIRECTORY, SETUP_DIRECTORY } from '../../helper/locations.ts';

/** Where that helper is installed, pins the caller's terminals by keeping them open, which reserves their numbers. */
export async function suitPinsToFirstRelease(access: Access, terminals: Terminal[]): Promise<void> {
  const { host, naming, injector } = access.backend;
  const pinned = terminals.filter((terminal) => terminal.pin && !judgeByOwner(access, terminal));
  if (pinned.length === 0) return;
  // Its hello would come too late. It is the only release whose launcher sets no limits.
  const launchers = await host.readFiles([SETUP_DIRECTORY, PACKAGE_DIRECTORY].map(launcherIn));
  if (!launchers.some(({ value }) => value && !value.includes('ulimit'))) return;

  await Promise.all(
    pinned.map(async (terminal) => {
      const { name, pin } = terminal;
      const opened = await injector.open(terminal, () => Promise.resolve(), 'watch').catch(() => undefined);
      if (!opened) return;
      terminal.pin = { look: () => naming.find(name), release: () => opened.close() };
      await pin?.release();
    }),
  );
}
