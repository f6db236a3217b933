import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { Config } from '@oclif/core';
import { PROJECT } from '../support/sandbox.js';

const config = await Config.load(PROJECT);
const onpts = (...args) => execFileSync(process.execPath, [`${PROJECT}/dist/onpts.cjs`, ...args], { encoding: 'utf8' });

describe('oclif', () => {
  it('finds each file of src/commands by the settings in package.json', () => {
    const files = readdirSync(`${PROJECT}/src/commands`).map((file) => file.slice(0, -3));
    assert.deepEqual(config.plugins.get('onpts').commandIDs.sort(), files.sort());
  });
});

describe('help', () => {
  const commands = config.commands.filter(({ hidden }) => !hidden);

  it('lists every command, and explains the default one', () => {
    const help = onpts('-h');
    for (const { id } of commands) assert.match(help, new RegExp(`^  ${id} `, 'm'));
    assert.match(help, /USAGE\n {2}\$ onpts \[OPTIONS\] TARGET[^]*EXAMPLES[^]*TARGETS[^]*--no-newline[^]*EXIT STATUS/);
    assert.deepEqual(help.match(/^.{81,}/gm), null);
    assert.equal(onpts('help'), help);
  });

  for (const { id, summary, flags, args, exitStatuses = {} } of commands.filter((command) => command.id !== 'help')) {
    it(`of ${id} fits 80 columns, and has what the manual page has`, () => {
      const help = onpts(id, '--help');
      assert.ok(help.startsWith(`${summary}\n\nUSAGE\n  $ onpts ${id}`), help);
      assert.deepEqual(help.match(/^.{81,}/gm), null);
      assert.equal(help.includes('\nTARGETS\n'), 'target' in args);
      const page = readFileSync(`${PROJECT}/dist/onpts.1`, 'utf8').replaceAll('\\-', '-');
      for (const name of Object.keys(flags)) assert.ok(help.includes(`--${name}`) && page.includes(`--${name}`), name);
      for (const status of Object.keys(exitStatuses)) assert.match(help, new RegExp(`^  ${status}  `, 'm'));
    });
  }
});
