/** `ps -e` or `ps -p PID`, then `-o NAME=` for each column. Whatever follows "=" is a heading, as in System V. */
export function formatPs(args, entries, columns) {
  const valuesOf = (option) => args.filter((_, index) => args[index - 1] === option);
  const [names, [pid]] = [valuesOf('-o'), valuesOf('-p')];
  const unknown = [
    ...args.filter((word) => /^-[^eop]/.test(word)),
    ...names.filter((name) => !/^\w+=$/.test(name) || !columns[name.slice(0, -1)]),
  ];
  if (unknown.length > 0) return { status: 1, stderr: `ps: ${unknown[0]} is not a valid field name` };
  const row = (entry) => names.map((name) => String(columns[name.slice(0, -1)](entry)).padStart(5)).join(' ');
  const shown = entries.filter((entry) => pid === undefined || entry.pid === Number(pid));
  return { status: shown.length > 0 ? 0 : 1, stdout: shown.map((entry) => `${row(entry)}\n`).join('') };
}

/** `[[dd-]hh:]mm:ss` */
function elapsed(seconds) {
  const [days, time] = [Math.floor(seconds / 86_400), new Date(1000 * seconds).toISOString().slice(11, 19)];
  return days > 0 ? `${days}-${time}` : time.replace(/^00:/, '');
}

export const COLUMNS = {
  pid: ({ pid }) => pid,
  ppid: ({ parent }) => parent,
  pgid: ({ group }) => group,
  sid: ({ session }) => session,
  ruid: ({ uids }) => uids[0],
  uid: ({ uids }) => uids[1],
  rgid: ({ gids }) => gids[0],
  gid: ({ gids }) => gids[1],
  tty: ({ terminal }) => terminal?.psName ?? '?',
  etime: ({ age }) => elapsed(age),
  comm: ({ command, state }) => (state === 'Z' ? '<defunct>' : command),
  args: ({ command, args = command, state }) => (state === 'Z' ? '<defunct>' : args),
};
