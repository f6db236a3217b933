// Where the examples of the docs run: alice has installed the package, and has three shells in her tmux.
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { afterTest } from '../support/cleanup.js';
import { tmux } from '../support/emulators.js';
import { bash, onpts, run, succeeds } from '../support/run.js';
import { PROJECT, SANDBOX, sudoRule } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { Terminal } from '../support/terminal.js';

export const HOME = `${SANDBOX}/home/alice`;
const PREFIX = `${HOME}/.local`;
const PATH = `${PREFIX}/bin:${SANDBOX}/bin:/usr/bin:/bin:/usr/sbin:/sbin`;

/** An example that names one of these finds it running: on which terminal, and by what command. */
const PROGRAMS = {
  'server.pl': [0, `echo 'print "got $_" while <STDIN>' >server.pl; perl server.pl`, 'perl'],
  'notes.txt': [1, 'vim notes.txt', 'vim'],
  'cmd:python3': [0, 'python3 -q', 'python3'],
  "--until 'Listening on' --timeout 30 2": [2, 'echo Listening on port 3000', 'bash'],
  'cmd:node': [0, 'node', 'node'],
};

/** Packs what is built, and installs it as the README says. koffi is copied in, so that no registry is needed. */
export async function installPackage() {
  const unpacked = `${SANDBOX}/unpacked`;
  for (const name of ['dist', 'docs', 'package.json', 'README.md', 'LICENSE'])
    cpSync(`${PROJECT}/${name}`, `${unpacked}/${name}`, { recursive: true });
  const install = `npm install -g --prefix ${PREFIX} --offline --omit=optional "./$(npm pack --silent)"`;
  await succeeds(bash(`npm pkg delete scripts && ${install}`, { cwd: unpacked, env: { PATH: process.env.PATH } }));
  for (const name of ['koffi', '@koromix'])
    cpSync(`${PROJECT}/node_modules/${name}`, `${PREFIX}/lib/node_modules/${name}`, { recursive: true });
}

/** `mentions` is the text of the example. */
export async function openScene(mentions) {
  for (const name of readdirSync(HOME).filter((entry) => !entry.startsWith('.')))
    rmSync(`${HOME}/${name}`, { recursive: true });
  const layOut = 'mkdir -p notes shop/api work; : >notes/notes.txt; ln -s ~/.local/lib/node_modules work';
  await succeeds(bash(layOut, { user: 'alice', cwd: HOME, env: { HOME } }));

  const emulator = tmux('alice');
  const env = { HOME, PATH, PS1: '$ ', HISTFILE: '/dev/null' };
  const terminals = [];
  for (const directory of ['', '/notes', '/shop/api'])
    terminals.push(await Terminal.running(['bash', '--norc'], { emulator, cwd: HOME + directory, env }));
  for (const terminal of terminals) await terminal.shows('$');
  for (const [sign, [number, command, name]] of Object.entries(PROGRAMS)) {
    if (!mentions.includes(sign)) continue;
    terminals[number].press(`${command}\n`);
    await succeeds(onpts(['--when', `cmd:${name}`, '--dry-run', number]));
  }

  if (mentions.includes('sudo')) {
    sudoRule(`Defaults env_keep += PATH, !use_pty\nalice ALL = (ALL) NOPASSWD: ALL`);
    afterTest(() => succeeds(onpts(['setup', '--remove'])));
  }
  if (/-H|host/.test(mentions)) env.ONPTS_SSH = await sshAsAlice();
  const options = { user: 'alice', cwd: `${HOME}/work`, env: { ...env, TMUX: `${emulator.socket},0,0` } };
  return { terminals, run: (argv) => run(argv, options) };
}

/** Every host name leads to this machine. */
async function sshAsAlice() {
  const ssh = await sshCommand();
  await succeeds(bash(`install -o alice -m 600 ${SANDBOX}/ssh/client ${HOME}/.key`));
  return `${ssh} -i ${HOME}/.key -o LogLevel=ERROR`;
}
