import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { run, succeeds } from '../support/run.js';
import { privileged, PROJECT, SANDBOX, scratchDirectory } from '../support/sandbox.js';

const PROGRAM = `import { cd, keys, list, read, run, send, type TerminalInfo } from 'onpts';
export async function main(): Promise<(string | number | null | undefined)[]> {
  const terminals: TerminalInfo[] = await list({ target: 'idle', host: 'web[1-3]', fanout: 2 });
  const [sent] = (await send(2, terminals[0]?.name, { reply: true, until: /done/ })).results;
  const [ran] = (await run(2, 'cat', { input: 'text', tty: false })).results;
  const [screen] = (await read(2, { scrollback: 'all' })).results;
  await keys(2, ['Down'], { cursorKeys: 'application', when: 'cmd:htop' });
  await cd('idle', undefined, { via: 'tmux' });
  // @ts-expect-error
  await keys(2, ['Down'], { when: 'busy' });
  // @ts-expect-error
  await send(2, 'text', { wait: 'yes' });
  return [sent?.bytesTyped, sent?.reply, ran?.status, screen?.text];
}`;

privileged("the library's types", [], () => {
  for (const [file, ...options] of [
    ['program.mts', '--module', 'nodenext'],
    ['program.cts', '--module', 'node16'],
    ['program.ts', '--module', 'commonjs', '--moduleResolution', 'node10', '--ignoreDeprecations', '6.0'],
  ]) {
    it(`accept a right call and reject a wrong one in ${file}, with ${options.join(' ')}`, async () => {
      const cwd = scratchDirectory();
      mkdirSync(`${cwd}/node_modules`);
      symlinkSync(`${SANDBOX}/onpts/node_modules/onpts`, `${cwd}/node_modules/onpts`);
      writeFileSync(`${cwd}/${file}`, PROGRAM);
      const tsc = `${PROJECT}/node_modules/typescript/bin/tsc`;
      await succeeds(
        run(['node', tsc, '--noEmit', '--strict', '--lib', 'es2023,dom', '--skipDefaultLibCheck', ...options, file], {
          cwd,
        }),
      );
    });
  }
});
