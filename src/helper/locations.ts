/** What `onpts setup` installs. */
export const SETUP_DIRECTORY = '/opt/onpts';
/** What the .deb and the .rpm install. */
export const PACKAGE_DIRECTORY = '/usr/lib/onpts';
export const PACKAGE_GROUP = 'onpts';

export const HELPER_SCRIPT = 'helper.cjs';
export const COMMAND_SCRIPT = 'onpts.cjs';

/** The one file that sudo is allowed to run. */
export function launcherIn(directory: string): string {
  return `${directory}/helper`;
}

/** Each of the two scripts only starts the bundle beside it. */
export function bundleOf(script: string): string {
  return script.replace(/\.cjs$/, '.bundle.cjs');
}

/** The build makes a bundle of each file in entries/. One of them is installed as the bundle of HELPER_SCRIPT. */
export function builtHelper(variant: string): string {
  return `helper.${variant}.bundle.cjs`;
}
