import * as Args from '@oclif/core/args';
import * as Flags from '@oclif/core/flags';
import { findFlag } from '../cli/command-line.ts';
import { choice, targetArg } from '../cli/flags.ts';
import { stderr, tell } from '../cli/output/streams.ts';
import { standardInput } from '../cli/standard-input.ts';
import { keyboardFlags, TypingCommand } from '../cli/typing-command.ts';
import { unknownWordError } from '../cli/usage-errors.ts';
import { usageError } from '../core/errors.ts';
import { looksLikeTarget } from '../core/targets/target.ts';
import { send } from '../operations/send/send.ts';
import type { Typed } from '../operations/shared/type-into-targets.ts';

export default class Send extends TypingCommand<typeof Send> {
  static override summary = 'Type text, then what is piped in. This is the default command.';
  static override description =
    'The word "send" may be left out. Options end at TARGET: every later word is text. The words are joined with one space, a line feed follows, and then come the bytes of standard input, unless that is a terminal. No escapes are interpreted.';
  static override examples = [
    { command: 'onpts 2 whoami', description: 'Run a command in the shell on pts/2.' },
    { command: "onpts file:notes.txt $'\\e:wqa'", description: 'Save and close the vim that has notes.txt open.' },
    { command: 'pwd | onpts -n 2 "cd "', description: 'Type a word, and then what is piped in.' },
    { command: 'onpts --wait --timeout 60 2 make', description: 'Run a command, and return when it has finished.' },
    { command: "onpts --reply cmd:python3 '6*7'", description: 'Ask Python in a tmux pane, and print its answer.' },
  ];
  static override args = { target: targetArg, text: Args.string({ multiple: true }) };
  static override flags = {
    'no-newline': Flags.boolean({ char: 'n', summary: 'Type no line feed after TEXT.' }),
    enter: Flags.boolean({
      summary: 'End with the Enter key (CR), a moment after the text was read, for full-screen programs.',
    }),
    'no-stdin': Flags.boolean({ summary: 'Leave standard input alone, as in a "while read" loop or under ssh.' }),
    file: Flags.string({
      helpValue: 'PATH',
      summary: 'Type this text file as it was meant, however it was saved. - is standard input.',
    }),
    encoding: choice({
      helpValue: 'NAME',
      completions: ['windows-1252', 'windows-1251', 'iso-8859-15', 'cp850', 'macintosh', 'shift_jis', 'gbk', 'euc-kr'],
      summary: 'The encoding of that file, if it is not Unicode.',
    }),
    paste: Flags.boolean({ summary: 'Wrap TEXT and standard input in one bracketed paste.' }),
    clear: Flags.boolean({ summary: 'Discard a half-typed line first.' }),
    ...keyboardFlags,
  };

  async run(): Promise<Typed> {
    const { target, text: words = [] } = this.args;
    const { enter, paste, clear, encoding, 'no-newline': noNewline, 'no-stdin': noStdin } = this.flags;
    if (!looksLikeTarget(target)) throw unknownWordError(this.config, target);
    this.#warnOfLateOption(words[0] ?? '');

    // Where standard input is a socket, it cannot be opened by that name.
    const file = this.flags.file === '/dev/stdin' ? '-' : this.flags.file;
    const text = words.length > 0 ? words.join(' ') : null;
    if (this.hostsTookInput && (file === '-' || (file === undefined && text === null && !enter && !clear)))
      throw usageError(
        'With -H @- standard input holds the hosts, so it cannot hold the text too.\nGive the text as arguments or with --file PATH, or the hosts with -H @FILE.',
      );
    const stdin = noStdin || this.hostsTookInput || (file ?? '-') !== '-' ? undefined : standardInput();
    const own = { input: stdin?.chunks, newline: !noNewline, enter, paste, clear, file, encoding };
    return this.type((options) => send(target, text, { ...options, ...own })).finally(() => stdin?.close());
  }

  /** Only a person is told: a script that does this gets what it always got. */
  #warnOfLateOption(word: string): void {
    const flag = word.startsWith('-') ? findFlag(this.config, 'send', word.replace(/=.*/s, '')) : undefined;
    if (flag && flag.name in Send.flags && stderr().isTTY)
      tell(`Warning: --${flag.name} comes after the target, so it is typed as text. Options go before the target.`);
  }
}
