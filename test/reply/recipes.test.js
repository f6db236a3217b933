// Runs the code of docs/recipes.md as it stands there.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { bash, fails, run, succeeds } from '../support/run.js';
import { needing, privileged, PROJECT, scratchDirectory } from '../support/sandbox.js';
import { program, PYTHON, shell } from './fixtures.js';

function recipe(language) {
  const page = readFileSync(`${PROJECT}/docs/recipes.md`, 'utf8');
  return new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'm').exec(page)[1];
}

privileged('the recipe', ['tmux', 'python3'], () => {
  needing('vim').it('for an editor shows the answers to a line and to a range', async () => {
    await program(PYTHON);
    const cwd = scratchDirectory();
    writeFileSync(`${cwd}/vimrc`, recipe('vim'));
    writeFileSync(`${cwd}/code.py`, '6*7\nfor n in 1, 2:\n    print(n * 111)\n');
    const commands = ['redir > shown', '1Ask', '2,3Ask', 'redir END', 'q'].flatMap((command) => ['-c', command]);
    await succeeds(run(['vim', '-N', '-es', '-u', 'vimrc', ...commands, 'code.py'], { cwd }));
    assert.deepEqual(readFileSync(`${cwd}/shown`, 'utf8').trim().split(/\n+/), ['42', '111', '222']);
  });

  it('for a script waits for each start of a server, and stops it', async () => {
    const terminal = await shell();
    const script = recipe('sh').replace(/(?<=(--timeout 30|--wait) )2\b/g, terminal.name);
    for (let start = 0; start < 2; start++) {
      assert.equal(await succeeds(bash(script)), '200\n');
      assert.equal(terminal.foreground().command, 'bash');
    }
  });

  needing('sqlite3').it('for a program gives the answer, or the code of the error', async () => {
    const driver = ['python3', '-c', recipe('python')];
    await fails(run(driver), 1, /RuntimeError: NO_MATCH/);
    await program({ argv: ['sqlite3'], prompt: 'sqlite>' });
    assert.equal(await succeeds(run(driver)), '42\n');
  });
});
