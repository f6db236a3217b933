#!/bin/sh
# Runs a command as root in a private copy of this machine: its own mounts, processes and terminals, the accounts
# alice, bob and carol, and an installed onpts. Nothing that it changes or starts outlives it.
# With ONPTS_MACHINE_PROCESSES set it shares the machine's process table, and the command must end what it starts.
set -eu
project=$(cd "$(dirname "$0")/../.." && pwd)

if [ "${1-}" != --inside ]; then
  ONPTS_SANDBOX=$(mktemp -d /tmp/onpts.XXXXXX)
  export ONPTS_SANDBOX
  trap 'rmdir "$ONPTS_SANDBOX"' EXIT
  trap 'exit 130' INT TERM
  processes='--pid --fork --kill-child --mount-proc'
  [ -z "${ONPTS_MACHINE_PROCESSES-}" ] || processes=
  unshare --mount $processes sh "$0" --inside "$@"
  exit
fi
shift
root=$ONPTS_SANDBOX
umask 022
mount -t tmpfs -o mode=755 sandbox "$root"
mkdir "$root/bin" "$root/dev" "$root/home"
mkdir -m 1777 "$root/tmp"

# Containers mount these over /etc, where an overlay does not see them.
cp -L /etc/hosts /etc/resolv.conf "$root" 2>/dev/null || true
for directory in /etc /opt /run /var/log /var/lib; do
  mkdir -p "$root/overlay$directory/upper" "$root/overlay$directory/work"
  mount -t overlay -o "lowerdir=$directory,upperdir=$root/overlay$directory/upper,workdir=$root/overlay$directory/work" overlay "$directory"
done
for file in hosts resolv.conf; do [ ! -f "$root/$file" ] || mv "$root/$file" /etc; done
printf '127.0.0.1 %s\n' "$(uname -n)" >>/etc/hosts
rm -rf /opt/onpts /etc/sudoers.d/*onpts* /etc/sudoers.onpts*
# Root's Node may lie where the accounts cannot reach it.
touch /opt/sandbox-node
mount --bind "$(node -p process.execPath)" /opt/sandbox-node
ln -s /opt/sandbox-node "$root/bin/node"
[ ! -d /usr/lib/onpts ] || mount -t tmpfs hidden /usr/lib/onpts

mount -t tmpfs -o mode=755 dev "$root/dev"
cp -a /dev/null /dev/zero /dev/full /dev/random /dev/urandom /dev/tty /dev/fd /dev/stdin /dev/stdout /dev/stderr "$root/dev"
[ ! -e /dev/fuse ] || cp -a /dev/fuse "$root/dev"
mkdir "$root/dev/pts" "$root/dev/shm"
chmod 1777 "$root/dev/shm"
mount -t devpts -o newinstance,ptmxmode=666,mode=620,gid=5 devpts "$root/dev/pts"
mknod -m 666 "$root/dev/ptmx" c 5 2
mount --move "$root/dev" /dev

perl -MSocket -e '
  socket(my $log, AF_UNIX, SOCK_DGRAM, 0); bind($log, pack_sockaddr_un("/dev/log")) or die $!; chmod 0666, "/dev/log";
  $| = 1; print "$_\n" while defined recv($log, $_, 65536, 0)' >"$root/syslog" &
trap "kill $!" EXIT

# Without this a new fish starts to index every manual page.
mkdir -p "$root/tmp/.local/share/fish/generated_completions"
groupadd --force staff
for account in alice bob carol; do
  # An account of the machine's own would bring its home and its rights along.
  sed -i "/^$account:/d" /etc/passwd /etc/shadow /etc/group
  [ ! -f /etc/gshadow ] || sed -i "/^$account:/d" /etc/gshadow
  useradd --create-home --base-dir "$root/home" --skel "$root/tmp" --shell /bin/bash --password '*' --user-group "$account"
done
usermod --append --groups staff alice
if [ -f /etc/sudoers ]; then
  rm -f /etc/sudoers.d/*
  printf '%s\n' 'Defaults env_reset, use_pty' 'root ALL = (ALL:ALL) ALL' '@includedir /etc/sudoers.d' >/etc/sudoers
fi

# One copy with koffi and one without, which has to use the Perl agent.
for copy in onpts onpts-agent; do
  mkdir -p "$root/$copy/node_modules/onpts"
  cp -R "$project/dist" "$project/package.json" "$root/$copy/node_modules/onpts"
  ln -s "$root/$copy/node_modules/onpts/dist/onpts.cjs" "$root/bin/$copy"
done
cp -R "$project/node_modules/koffi" "$project/node_modules/@koromix" "$root/onpts/node_modules"
chmod -R a+rX "$root/onpts" "$root/onpts-agent"

# tsx would compile the source anew for every file of tests.
mkdir -p "$project/.cache/tsx" "$root/tmp/tsx-cache-0"
chmod 700 "$project/.cache/tsx"
mount --bind "$project/.cache/tsx" "$root/tmp/tsx-cache-0"

export PATH="$root/bin:$PATH:/usr/sbin:/sbin" TMPDIR="$root/tmp"
unset SUDO_USER SUDO_UID SUDO_GID SUDO_COMMAND TMUX
# A session of its own: the caller's terminal has a namesake in here. This shell stays as process 1, to reap orphans.
trap 'exit 130' INT TERM
setsid "$@" </dev/null &
wait $!
