import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { fails, onpts, succeedsQuietly } from '../support/run.js';
import { needing, privileged } from '../support/sandbox.js';
import { kill } from '../support/terminal.js';
import { until } from '../support/until.js';
import { assertNoMatch, assertReply, gate, prepare, program, PYTHON, remoteShell, shell, type } from './fixtures.js';

privileged('--until', ['tmux'], () => {
  it('returns when the line comes, and prints nothing', async () => {
    const bash = await shell();
    const { open } = gate(bash);
    const waiting = onpts(['--until', '^port \\d+$', bash.name, 'echo starting; cat gate; sleep 100']);
    await bash.shows(/^starting/m);
    assert.equal(waiting.child.exitCode, null);
    await open('port 80\n');
    assert.equal((await waiting).status, 0);
    assert.equal(waiting.output.stdout, '');
  });

  it('exits 4 after --timeout, with older text and the echo on the screen', async () => {
    const bash = await shell();
    await prepare(bash, 'echo READY\n', /^READY\s+ready>/m);
    const sending = onpts(['--until', 'READY', '--timeout', '1', bash.name, 'true READY']);
    await fails(sending, 4, /Timed out after 1 s waiting for pts\/\d+ to write a line that matches \/READY\//);
    await succeedsQuietly(onpts(['--until', 'READY', bash.name, 'echo READY']));
  });

  describe('with a line that overtakes one which the editor has read and not drawn', () => {
    const SOURCE = `$| = 1; sub line { my $all; $all .= $_ while sysread STDIN, $_, 1 and $_ ne "\\n"; $all }
      sub edit { system "stty -icanon -echo"; print "ready> " }
      edit; print line, "\\n"; $held = line; system "stty icanon echo; : >echoing"; sleep 1; $last = line;
      edit; print "$held\\n"; sleep 1; print "ready> $last\\n42\\nready> "; line`;
    const command = 'perl -e "$SOURCE"';

    for (const [place, argv] of [
      ['here', ['sh', '-c', `exec ${command}`]],
      ['behind a relay', ['script', '-qc', command, '/dev/null']],
    ]) {
      needing(argv[0]).it(`leaves out the kernel's echo of it, ${place}`, async () => {
        const terminal = await program({ argv, env: { SOURCE } });
        async function* lines() {
          yield 'first\nsecond\n';
          await until(() => existsSync(`${terminal.cwd}/echoing`));
          yield 'third\n';
        }
        await assertReply(terminal, null, '42', { input: lines(), until: 'third|42' });
        assert.match(terminal.screen, /^ready> first\nthird\nready> second\n/);
      });
    }
  });

  it('matches a prompt with its blank, and output that repeats the typed text', async () => {
    const bash = await shell();
    await assertNoMatch(bash, 'cat', 'ready> $', 'cat');
    await type(bash, 'hello', { until: '^hello$' });
    await type(bash, ['C-d'], { until: 'ready> $' });
    await prepare(bash, 'while read -r line; do echo "got: $line"; done\n', 'done');
    await assertReply(bash, 'a\nb', 'got: a\ngot: b', { until: /GOT: b/gi });
  });

  it('leaves out the older start of a line', async () => {
    const bash = await shell();
    await prepare(bash, 'printf "Loading..."; read -sn1; printf " done"; read\n', /^Loading/m);
    await assertReply(bash, ['x'], ' done', { until: 'Loading|done' });
  });

  it('matches neither echo of a line that is typed ahead', async () => {
    const bash = await shell();
    const { open } = gate(bash);
    await prepare(bash, 'printf Working...; cat gate\n', /^Working/m);
    const ending = assertNoMatch(bash, 'true READY', 'READY', /ready> true READY\s+ready>/);
    await bash.shows('Working...true READY');
    await open();
    await ending;
  });

  it('matches no piece of an echo that output tears apart', async () => {
    const bash = await shell();
    await prepare(bash, 'while sleep 0.03; do echo tick; done\n', /^tick/m);
    await assertNoMatch(bash, 'true 7 and 77 and 777, and then the end', '7', /e(\s*tick)*\s*n(\s*tick)*\s*d/, {
      delayMs: 10,
    });
  });

  it('matches no command that keys recall, complete or redraw', async () => {
    const bash = await shell('bash', { columns: 30 });
    await prepare(bash, `true ${'long '.repeat(9)}READY\n`, /READY\s+ready>/);
    await assertNoMatch(bash, ['Up', 'Enter', 'Up', 'Enter'], 'READY', /(READY\s+ready>[^]*){3}/);
    writeFileSync(`${bash.cwd}/xREADY`, '');
    await assertNoMatch(bash, 'true x\t', 'READY', 'xREADY');
    await prepare(bash, 'draft READY', 'draft READY');
    await assertNoMatch(bash, ['C-l'], 'READY', /^\s*ready> draft READY\s*$/m);
  });

  it('matches no command that is recalled behind a Ctrl-C', async () => {
    const bash = await shell();
    await prepare(bash, `sh -c 'trap "sleep 0.6; exit" INT; expr 40 + 2; read x' READY\n`, /^42/m);
    const { reply } = await type(bash, ['C-c', 'Up', 'Enter'], { until: 'READY|42', reply: true });
    assert.equal(reply, '42');
  });

  needing('fish').it("matches neither fish's suggestion nor what an abbreviation becomes", async () => {
    const fish = await shell('fish', { columns: 30, right: true });
    await prepare(fish, `true ${'long '.repeat(9)}READY\n`, /READY\s+ready>/);
    await assertNoMatch(fish, 'true lo', 'READY|right', /READY[^]*ready> true long/, { newline: false });
    await prepare(fish, '\x15abbr -a tr true READY; echo (math 6 x 7)\n', /^42\s+ready>/m);

    await assertNoMatch(fish, 'tr\ntr', 'READY', /(ready> true READY[^]*){2}/);
  });

  needing('zsh').it('matches no echo that is half drawn, beside a right prompt', async () => {
    const zsh = await shell('zsh', { right: true });
    // This editor stops at the comma, and leaves the rest of the line unread.
    await prepare(zsh, `f() { zle -R; sleep 100 }; zle -N f; bindkey , f; expr 40 + 2\n`, /^42\s+ready>/m);
    await assertNoMatch(zsh, 'true\ntrue READY, and more', 'READY', /ready> true READY +\[right/);
  });

  it("does not match node's preview of a result", async () => {
    const node = await program({ argv: ['node'], prompt: /^>/m });
    await assertNoMatch(node, '6*7', '42', '42', { newline: false, delayMs: 30 });
  });

  needing('mksh').it('matches no echo that scrolls sideways', async () => {
    const mksh = await shell('mksh', { columns: 40, prompt: '#' });
    const long = `true ${'READY '.repeat(20)}`;
    await assertReply(mksh, `${long}\n${long}; expr 40 + 2`, '42', { until: 'READY|42' });
  });

  it('sees through a cleared screen', async () => {
    const bash = await shell();
    await prepare(bash, 'echo READY\n', /^READY\s+ready>/m);
    await assertNoMatch(bash, 'clear -x; true READY; expr 40 + 2', 'READY', /^42/m);
    await type(bash, 'clear; echo READY', { until: 'READY' });
    await type(bash, 'clear; sleep 1; echo READY', { until: 'READY' });
  });

  it('keeps its place in a full history, and after more output than that holds', async () => {
    const bash = await shell('bash', { history: 200, rows: 10 });
    await prepare(bash, 'seq 300; echo READY\n', /^READY\s+ready>/m);
    await assertNoMatch(bash, 'seq 1001 1090; true READY', 'READY|^300$', /^1090/m);
    await type(bash, 'seq 5000; echo READY', { until: 'READY' });
    await type(bash, 'echo MIDDLE; seq 150', { until: 'MIDDLE' });
  });

  it('keeps its place when the window is resized', async () => {
    const bash = await shell();
    const { open } = gate(bash);
    await prepare(bash, `seq 40; echo ${'READY '.repeat(20)}\n`, /^READY.*\s+ready>/m);
    const replying = assertReply(bash, 'true READY; echo one; cat gate', 'one\nREADY now', { until: 'READY' });
    await bash.shows(/^one/m);
    bash.emulator.tell('resize-window', '-t', bash.pane, '-x', 33, '-y', 11);
    await open('READY now\n');
    await replying;
  });

  needing('vim', 'less').it('in full-screen programs matches only new text that was not typed', async () => {
    const bash = await shell();
    await prepare(bash, 'echo OLD; seq 100 >numbers; less numbers; expr 40 + 2; vim -u NONE -n\n', /^23/m);
    await assertNoMatch(bash, ['j', 'j'], '^[3-9]$', /^25/m);
    await type(bash, ['Space'], { until: '^40$' });
    await type(bash, ['q'], { until: 'VIM' });
    await assertNoMatch(bash, 'iREADY one\nREADY two', '.*READY.*', 'READY two');
    await type(bash, '\x1b:echo 6*111', { until: '666' });
    await assertNoMatch(bash, ':q!', 'OLD|^42$', 'OLD');
    await prepare(bash, 'less numbers; expr 50 + 2\n', /^23/m);
    await assertReply(bash, ['q'], '52', { until: '^[45]2$' });
  });

  needing('sshd').it('works behind ssh, also when it types ahead', async () => {
    const bash = await remoteShell({ columns: 30 });
    await assertReply(bash, `true ${'READY '.repeat(9)}; expr 40 + 2`, '42', { until: 'READY|42' });
    await assertReply(bash, 'sleep 1\ntrue READY\nexpr 50 + 2', '52', { until: 'READY|52' });
    await type(bash, 'echo READY', { until: 'READY' });
  });

  needing('sshd').it('types a second line behind ssh only once the prompt is back', async () => {
    const bash = await remoteShell();
    const lines = 'sleep 0.05; read -t 0 && echo early || echo in turn\nexpr 50 + 2';
    // A busy machine can make the first line a slow one, after which the rest is rightly typed ahead.
    await until(async () => {
      await bash.shows(/ready>$/);
      const { reply } = await type(bash, lines, { until: '^52$', reply: true, via: 'master' });
      return reply === 'in turn\n52';
    });
  });

  needing('python3').it('exits 4 when the terminal closes first', async () => {
    const python = await program(PYTHON);
    await fails(onpts(['--until', 'never', python.name, 'exit()']), 4, /closed before onpts saw a match of \/never\//);
  });

  it('exits 4 when the emulator stops answering', async () => {
    const bash = await shell();
    const waiting = onpts(['--until', 'never', '--timeout', '4', bash.name, 'expr 40 + 2']);
    await bash.shows(/^42/m);
    kill(bash.emulator.pid, 'SIGSTOP');
    await fails(waiting, 4, /tmux \(process \d+\) did not answer/);
  });

  describe('with a pattern that backtracks for ever', () => {
    const args = ({ name }) => ['--until', '^(0+)+x', name, "printf '%070d\\n' 0"];

    it('ends at --timeout', async () => {
      await fails(onpts(['--timeout', '1', ...args(await shell())]), 4, /Timed out after 1 s/);
    });

    it('ends at Ctrl-C', async () => {
      const waiting = onpts(args(await shell()));
      await until(() => waiting.output.stderr.includes('Waiting for'));
      waiting.child.kill('SIGINT');
      await fails(waiting, 4, /Interrupted\.\nTyped all/);
    });
  });
});
