// Commands of random length, in windows of random width. Each holds a word that only its echo shows.
import assert from 'node:assert/strict';
import { assertReply, rests, shell, type } from './fixtures.js';

const SEED = Number(process.env.SEED ?? 1);
const WORDS = ['a', 'bc', 'def', 'ghij', 'xxxxxxxxxxxxxxxx', '"k  l"', '-m', 'né', '日本'];
export const ASCII_WORDS = WORDS.slice(0, -2);

/** The Park-Miller generator. It gives a whole number from `least` to `most`. */
function randomFrom(seed) {
  let state = (seed * 7919 + 104_729) % 2_147_483_647;
  return (least, most) => least + ((state = (state * 48_271) % 2_147_483_647) % (most - least + 1));
}

/** A command that prints nothing, of that many characters or as few as it can have. */
function silentCommand(random, length, choice) {
  const words = ['ECHO'];
  const room = () => length - `true ${words.join(' ')}`.length;
  while (room() > 17) words.splice(random(0, words.length), 0, choice[random(0, choice.length - 1)]);
  if (room() > 1) words.splice(random(0, words.length), 0, 'z'.repeat(room() - 1));
  return `true ${words.join(' ')}`;
}

/**
 * The pattern matches any piece of the typed text, and the answer. The reply ends at the first line that matches, so it
 * is the answer alone only if no look took an echo for output. `--reply` alone must then give the same.
 */
export async function assertNoEchoMatches(name, { windows, sends, openEmulator, open = shell, ending, words = WORDS }) {
  const random = randomFrom(SEED + name.length);
  for (let window = 0; window < windows; window++) {
    const size = { columns: random(20, 100), rows: random(8, 24), history: random(0, 1) ? 2000 : 100 };
    const terminal = await open(name, { ...size, right: window % 2 === 1, emulator: await openEmulator?.(size) });
    for (let send = 1; send <= sends; send++) {
      const answer = String(1000 * send + window);
      const asking = `; expr ${answer - 1} + 1`;
      // Editors go wrong, and go their own ways, where a line just fills a row.
      const atEdge = () => random(1, 3) * size.columns - 'ready> '.length + random(-2, 2);
      const length = () => [atEdge(), atEdge(), random(10, 4 * size.columns)][random(0, 2)];
      const last = silentCommand(random, length() - asking.length, words) + asking;
      const first = silentCommand(random, length(), words);
      const forms = [
        { text: last },
        { text: last, delayMs: last.length < 120 ? 1 : 0 },
        { text: `${first}\n${last}` },
        { text: `${first}\n${last}`, paste: true, enter: true },
        { text: `sleep 0.8\n${first}\n${last}` },
      ];
      const { text, ...options } = forms[random(0, forms.length - 1)];
      // On a busy machine, fish 4 takes the Escape of a paste for a key if the rest comes byte by byte.
      const via = ['root', 'master'][random(Number(options.paste ?? 0), 1)];
      try {
        const until = /ECHO|true|expr|[xz]|^\d{4,}$/;
        const matched = await type(terminal, text, { ...options, via, until, reply: true });
        assert.equal(matched.reply, answer, terminal.screen.split('\n').slice(-60).join('\n'));
        await terminal.shows(new RegExp(`${answer}\\s*ready>`));
        await rests(terminal);
        // The shell now has the command in its history, and may suggest it.
        if (send % 3 === 0) await assertReply(terminal, last, answer, ending);
      } catch (error) {
        error.message = `SEED=${SEED} ${JSON.stringify({ ...size, via, text, ...options })}\n${error.message}`;
        throw error;
      }
    }
  }
}
