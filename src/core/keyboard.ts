import { interpreterIn, isShell, type Program } from './programs.ts';

/** How a program deals with the keyboard. */
export interface Keyboard {
  /** readline or libedit. */
  lineEditor: boolean;
  /** It looks its keys up in terminfo, and not merely on behalf of a line editor. */
  terminfo: boolean;
}

/** Goes by the libraries that it has loaded. Where those are not shown, a compiled program is taken to use terminfo. */
export async function keyboardOf(program: Program): Promise<Keyboard> {
  const libraries = await program.probe?.libraries();
  if (!libraries) return { lineEditor: false, terminfo: !isShell(program) && !interpreterIn(program.command) };
  const uses = (name: RegExp): boolean => libraries.some((library) => name.test(library));
  const lineEditor = uses(/^lib(readline|edit)\b/);
  // A shell draws with these libraries. It binds its keys by terminfo only through a module, as zsh can.
  if (isShell(program)) return { lineEditor, terminfo: uses(/^terminfo\./) };
  const terminfo = uses(/^lib(n?curses|slang)/) || (!lineEditor && uses(/^lib(tinfo|terminfo|termcap|unibilium)/));
  return { lineEditor, terminfo };
}
