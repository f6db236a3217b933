import { defineCommand } from '../cli/definition.ts';
import { KEYBOARD_OPTIONS, TYPING_EXIT_STATUSES, TYPING_OPTIONS } from '../cli/typing/options.ts';
import { performTyping } from '../cli/typing/perform-typing.ts';
import { standardInput } from '../cli/typing/standard-input.ts';
import { send } from '../operations/send/send.ts';

export default defineCommand({
  position: 10,
  summary: 'Type text, then what is piped in.',
  operands: 'TARGET [TEXT...]',
  description: [
    'The word "send" may be left out. Options end at TARGET: every later word is text. The words are joined with one space, a line feed follows, and then come the bytes of standard input, unless that is a terminal. No escapes are interpreted.',
  ],
  examples: [
    ['onpts 2 whoami', 'Run a command in the shell on pts/2.'],
    ["onpts file:notes.txt $'\\e:wqa'", 'Save and close the vim that has notes.txt open.'],
    ['pwd | onpts -n 2 "cd "', 'Type a word, and then what is piped in.'],
    ['onpts --when idle 2 whoami', 'Wait for the prompt, and then type.'],
    ['onpts --wait --timeout 60 2 make', 'Run a command, and return when it has finished.'],
  ],
  options: {
    'no-newline': { char: 'n', summary: 'Type no line feed after TEXT.' },
    enter: { summary: 'End with the Enter key (CR), a moment after the text was read, for full-screen programs.' },
    'no-stdin': { summary: 'Leave standard input alone, as in a "while read" loop or under ssh.' },
    file: {
      value: 'PATH',
      summary:
        'Type this text file instead of standard input, as it was meant, however it was saved. - is standard input.',
    },
    encoding: {
      value: 'NAME',
      choices: ['windows-1252', 'windows-1251', 'iso-8859-15', 'cp850', 'macintosh', 'shift_jis', 'gbk', 'euc-kr'],
      summary: 'The encoding of that file, if it is not Unicode.',
    },
    paste: { summary: 'Wrap TEXT and standard input in one bracketed paste.' },
    clear: { summary: 'Discard a half-typed line first.' },
    ...KEYBOARD_OPTIONS,
    ...TYPING_OPTIONS,
  },
  takesText: true,
  exitStatuses: TYPING_EXIT_STATUSES,

  perform(flags, [target, ...words]) {
    const { enter, paste, clear, encoding } = flags;
    // Where standard input is a socket, it cannot be opened by that name.
    const file = flags.file === '/dev/stdin' ? '-' : flags.file;
    const stdin = flags['no-stdin'] || (file ?? '-') !== '-' ? undefined : standardInput();
    const text = words.length > 0 ? words.join(' ') : null;
    return performTyping(flags, target, (aim, options) =>
      send(aim, text, {
        ...options,
        input: stdin?.chunks,
        newline: !flags['no-newline'],
        enter,
        paste,
        clear,
        file,
        encoding,
      }),
    ).finally(() => stdin?.close());
  },
});
