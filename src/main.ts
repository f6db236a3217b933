// The command's bundle. The section "oclif" of package.json names the first two exports.
export { COMMANDS } from 'onpts:commands';
export { OnptsHelp } from './cli/help.ts';
export { main } from './cli/main.ts';
