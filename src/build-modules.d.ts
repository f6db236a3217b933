// Modules that scripts/build.js makes up.

declare module 'onpts:commands' {
  export const commands: import('./cli/definition.ts').Commands;
}
