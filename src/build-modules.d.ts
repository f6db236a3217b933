// Modules that scripts/build.ts makes up.

/** The class in each file of src/commands/, by that file's name. */
declare module 'onpts:commands' {
  export const COMMANDS: Record<string, import('@oclif/core').Command.Class>;
}

/** A Perl program's text, so that a bundle needs no file beside it. */
declare module '*.pl' {
  const text: string;
  export default text;
}
