import { SYSTEM_PATH } from '../child.ts';
import { ADDED_DIRECTORIES, SYSTEM_UIDS } from '../search-path.ts';

/**
 * A POSIX shell's command that starts Perl on another machine, with the search path of search-path.ts. The login's shell
 * gets it in single quotes and may be csh or fish, so it holds no single quote, backslash, `!` or line feed.
 */
export const START_PERL = [
  `LOGIN_LC_ALL=$LC_ALL; LC_ALL=C; PATH=${SYSTEM_PATH}; export LOGIN_LC_ALL LC_ALL PATH;`,
  'is_systems_alone() { above=$1; while test -n "$above"; do set -- `ls -ldn "$above"`;',
  `case $1:$3 in d????-??-*:[${SYSTEM_UIDS.join('')}]) above=\${above%/*};; *) return 1;; esac; done; };`,
  `skipped=; for added in ${ADDED_DIRECTORIES.join(' ')}; do test -d $added && real=\`cd $added && pwd -P\` || continue;`,
  'if is_systems_alone "$real" || test "`id -u`" -gt 0; then PATH=$PATH:$real;',
  'elif test -x $added/perl; then skipped=$added; fi; done;',
  'IFS=:; for directory in $PATH; do test -x "$directory/perl" && exec "$directory/perl"; done;',
  'if test -n "$skipped"; then echo "Perl is only in $skipped, which others than root can change. Install it elsewhere, or close that path to them";',
  'else echo "onpts needs Perl 5 there, and found none. Install the package perl"; fi >&2; exit 127',
].join(' ');
