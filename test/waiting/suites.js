// Tests that npm test runs for a few programs, and the wide run for the rest.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { becomes, contentOf, tmuxPane, WAYS_IN } from '../support/programs.js';
import { fails, onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { needing, scratchDirectory } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { directoryOf, SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const SLEEPERS = {
  python3: [['python3'], 'import time; time.sleep(0.5); open("result", "w").write("42")'],
  gdb: [['gdb', '-q', '-nx'], 'shell sleep 0.5; printf 42 >result'],
  bash: [SHELLS.bash, 'read -t 0.5 -n1; printf 42 >result'],
  zsh: [SHELLS.zsh, 'zmodload zsh/zselect; zselect -t 50; printf 42 >result'],
};

const RELAYS = {
  ssh: async () => [...(await sshCommand()).split(' '), '-t', 'alice@one', 'PS1=far\\> dash -i'],
  'a tmux client': async () => [...(await tmuxPane()).tmux, 'attach'],
  script: () => ['script', '-qc', 'dash -i', '/dev/null'],
  screen: () => [
    'env',
    `SCREENDIR=${scratchDirectory()}/screens`,
    'screen',
    'timeout',
    '--foreground',
    '60',
    'dash',
    '-i',
  ],
};
const RELAY_PROGRAMS = { ssh: ['sshd'], 'a tmux client': ['tmux'] };

/** It reads its input until it has gone, a second after Ctrl-C. */
const SERVER = `perl -e '$SIG{INT} = sub { alarm 1 }; open F, ">up"; sysread STDIN, $_, 999 while 1'`;

export function waitsIn(name) {
  needing(name).it(`returns in ${name} when a command, a list of them or a builtin has finished`, async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell(name, { cwd });
    await succeedsQuietly(onpts(['--wait', shell.number, 'sleep 0.3; sleep 0.3; touch finished']));
    assert.ok(existsSync(join(cwd, 'finished')));
    await succeedsQuietly(onpts(['--wait', shell.number, 'cd /']));
    assert.equal(directoryOf(shell.leader.pid).toString(), '/');
  });

  needing(name).it(`exits 4 in ${name} for a command that is not complete`, async () => {
    const shell = await Terminal.shell(name);
    const unfinished = name === 'tcsh' ? 'foreach word (a b)' : 'echo "open';
    await fails(onpts(['--wait', shell.number, unfinished]), 4, /asks for more input/);
  });
}

export function refusesUnfinishedIn(name, texts) {
  needing(name).it(`exits 4 in ${name} for ${texts.map((text) => `"${text}"`).join(', ')}`, async () => {
    for (const text of texts) {
      const shell = await Terminal.shell(name);
      await fails(onpts(['--wait', shell.number, text]), 4, /asks for more input/);
    }
  });
}

export function waitsThroughSleepIn(name) {
  const [argv, command] = SLEEPERS[name];
  needing(name).it(`does not take a sleep inside ${name} for its prompt`, async () => {
    const cwd = scratchDirectory();
    const repl = await Terminal.running(argv, { cwd });
    await succeedsQuietly(onpts(['--when', `cmd:${name}`, '--wait', '--timeout', '30', repl.number, command]));
    assert.equal(contentOf(join(cwd, 'result')), '42');
  });
}

export function takesForRelay(name) {
  const [command, programs = [name]] = [RELAYS[name], RELAY_PROGRAMS[name]];
  needing(...programs).it(`exits 4 where it would have to see through ${name}`, async () => {
    const relay = await Terminal.running(await command());
    await relay.shows(/(ready|far)>/);
    await fails(
      onpts(['--wait', relay.number, 'sleep 2']),
      4,
      /Cannot see the command on \S+ end: .*\nTyped all 8 bytes/,
    );
    relay.press('exit\n');
    await until(() => relay.leader.exitCode !== null, `${name} to exit`);
  });
}

export function holdsBack(way) {
  it(`holds a command back from a dying server ${way}`, async () => {
    const cwd = scratchDirectory();
    const [{ name }, reach] = await WAYS_IN[way](cwd);
    await succeedsQuietly(reach([name, SERVER]));
    await becomes(join(cwd, 'up'), '');
    await succeedsQuietly(reach(['keys', name, 'C-c']));
    await succeeds(reach(['--when', 'idle', '--wait', name, 'echo ran >after']));
    assert.equal(contentOf(join(cwd, 'after')), 'ran\n');
  });
}

export function takesNoReadForPrompt(name, read) {
  needing(name).it(`does not take "${read}" in ${name} for a prompt`, async () => {
    const shell = await Terminal.shell(name);
    shell.press(`echo ask''ing; ${read}\n`);
    await shell.shows('asking');
    await fails(onpts(['--when', 'idle', '--timeout', '0.5', shell.name, 'touch x']), 1, /Timed out/);
    await fails(onpts(['idle', 'touch x']), 1, /No other terminal matches idle/);
    assert.ok(!shell.screen.includes('ouch'));
  });
}
