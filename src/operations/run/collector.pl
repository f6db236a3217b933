# The collector of one `onpts run`: it keeps the files that the shell reads and the pipes that it writes to.
# It must run on Perl 5.6 with core modules only. Before it touches a path it becomes the shell's user.
#
# A frame is a 32-bit big-endian length, a word, a space and bytes. Each request but "taken" gets the reply "ok TEXT"
# or "failed TEXT". Unasked come "out", "err", "status" and "exit" with what those pipes bring, and "closed" when
# nobody holds the status pipe any longer.
use strict;
use Fcntl qw(O_CREAT O_EXCL O_NOCTTY O_NONBLOCK O_RDONLY O_WRONLY);
use POSIX ();

my @PLACES  = qw(/tmp /var/tmp /dev/shm);
my @OUTPUTS = qw(out err);
my $WINDOW  = 1024 * 1024;    # the most output that may be on its way to onpts
my $LARGEST_PIPE = 1024 * 1024;

my ($shell, $terminal, $terminal_owner, $directory, $prefix);
my %pipes;
my %keepers;                  # a writer of our own, so that a pipe does not end before the shell has opened it
my ($inbox, $untaken, $is_over) = ('', 0, 0);

sub write_all {
    my ($file, $bytes) = @_;
    while (length $bytes) {
        my $count = syswrite($file, $bytes);
        return 0 unless defined $count || $! == POSIX::EINTR();
        substr($bytes, 0, $count || 0, '');
    }
    return 1;
}

sub tell_onpts { write_all(\*STDOUT, pack('N', 1 + length($_[0]) + length $_[1]) . "$_[0] $_[1]") or $is_over = 1 }

sub become {
    my ($uid, $gid) = @_;
    return if $> != 0 || $uid == 0;
    $) = "$gid $gid";
    POSIX::setgid($gid);
    POSIX::setuid($uid);
    die "cannot become user $uid: $!\n" unless $< == $uid && $> == $uid && $( == $gid && $) == $gid;
}

# Nobody else may be able to rename what we make there.
sub is_safe_place {
    my ($mode, $owner) = (lstat $_[0])[2, 4];
    return defined $mode && -d _ && ($owner == 0 || $owner == $>) && ($mode & 01000 || !($mode & 022));
}

sub make_directory {
    my ($name) = @_;
    my @problems;
    for my $place (@PLACES) {
        my $is_safe = is_safe_place(".$place");
        return $directory = ".$place/$name" if $is_safe && mkdir(".$place/$name", 0700);
        push @problems, "$place: " . ($is_safe ? $! : 'missing or unsafe');
    }
    die 'cannot make a directory (' . join('; ', @problems) . ")\n";
}

# Forwards one read, and returns its size.
sub forward {
    my ($name) = @_;
    my $count = sysread($pipes{$name}, my $bytes, 65536);
    if ($count) {
        tell_onpts($name, $bytes);
        $untaken += $count if grep { $_ eq $name } @OUTPUTS;
        delete $keepers{status} if $name eq 'status';
    } elsif (defined $count) {
        delete $pipes{$name};
        tell_onpts('closed', '') if $name eq 'status';
    }
    return $count || 0;
}

# Forwards what the pipes hold now. A background job may write on for ever.
sub drain {
    for my $name (@_) {
        my $left = $LARGEST_PIPE;
        while ($pipes{$name} && $left > 0) { $left -= forward($name) || $left }
    }
}

# Renamed first, or a late redirection would make a file where its pipe was.
sub remove_directory {
    return unless defined $directory;
    my $doomed = rename($directory, "$directory.gone") ? "$directory.gone" : $directory;
    undef $directory;
    opendir(my $listing, $doomed) or return;
    unlink map { /^\./ ? () : "$doomed/$_" } readdir $listing;
    rmdir $doomed;
}

# After this the command cannot start. The pause lets a shell finish an open that it has begun.
sub withdraw {
    return unless defined $directory;
    remove_directory();
    select(undef, undef, undef, 0.05);
}

my %requests = (
    open => sub {
        ($shell, my ($uid, $gid, $name), $prefix, $terminal) = split / /, $_[0];
        $terminal_owner = (stat $terminal)[4];
        # The shell may have mounts of its own. All later paths are relative to its root.
        chdir "/proc/$shell/root" or chdir '/';
        become($uid, $gid);
        make_directory($name);
        for my $pipe (@OUTPUTS, 'status', 'exit') {
            my $path = "$directory/$prefix.$pipe";
            POSIX::mkfifo($path, 0600)
              && sysopen($pipes{$pipe},   $path, O_RDONLY | O_NONBLOCK)
              && sysopen($keepers{$pipe}, $path, O_WRONLY | O_NONBLOCK)
              or die 'cannot make a pipe in ' . substr($directory, 1) . ": $!\n";
        }
        substr($directory, 1) . "/$prefix";
    },
    file => sub {
        my ($suffix, $bytes) = split / /, $_[0], 2;
        my $file;
        sysopen($file, "$directory/$prefix$suffix", O_WRONLY | O_CREAT | O_EXCL, 0600) && write_all($file, $bytes) && close $file
          or die 'cannot write in ' . substr($directory, 1) . ": $!\n";
        '';
    },
    interrupt => sub { kill('INT', $shell) or die "cannot signal the shell: $!\n"; '' },
    tidy      => sub { remove_directory(); '' },
    withdraw  => sub { withdraw(); drain('status'); '' },
    finish    => sub { remove_directory(); %keepers = (); drain(keys %pipes); $is_over = 1; '' },
);

sub serve_requests {
    my $count = sysread(STDIN, $inbox, 65536, length $inbox);
    $is_over = 1 unless $count || (!defined $count && $! == POSIX::EINTR());
    while (!$is_over && length $inbox >= 4 && length $inbox >= 4 + unpack('N', $inbox)) {
        my ($word, $bytes) = split / /, substr(substr($inbox, 0, 4 + unpack('N', $inbox), ''), 4), 2;
        if ($word eq 'taken') { $untaken -= $bytes; next }
        my $reply = eval { $requests{$word}->($bytes) };
        tell_onpts(defined $reply ? ('ok', $reply) : ('failed', $@));
    }
}

# Returns those of the named files that can be read: "out" before "err", since a program's complaint mostly comes last.
sub await_input {
    my ($seconds, %files) = @_;
    my $readable = '';
    vec($readable, fileno $_, 1) = 1 for values %files;
    return () if select($readable, undef, undef, $seconds) <= 0;
    return grep { vec($readable, fileno $files{$_}, 1) } reverse sort keys %files;
}

# A job that outlives onpts's interest would die of a broken pipe, and so would the shell itself. So a child stays
# until the last writer has gone, and passes their output to the terminal, where it would have gone without onpts.
sub hand_over {
    %keepers = ();
    return if !%pipes || fork;
    POSIX::close($_) for 0 .. 2;
    $SIG{$_} = 'DEFAULT' for qw(HUP INT TERM);
    chdir '/';
    my $screen;
    my $is_shown = kill(0, $shell) && (stat $terminal)[4] == $terminal_owner && sysopen($screen, $terminal, O_WRONLY | O_NOCTTY);
    while (%pipes) {
        for my $name (await_input(undef, %pipes)) {
            my $count = sysread($pipes{$name}, my $bytes, 65536);
            delete $pipes{$name} if defined $count && $count == 0;
            next unless $count && $is_shown && grep { $_ eq $name } @OUTPUTS;
            close $screen unless $is_shown = write_all($screen, $bytes);
        }
    }
}

$0 = 'onpts run: collector';
umask 077;
$SIG{PIPE} = 'IGNORE';
$SIG{$_} = sub { $is_over = 1 } for qw(HUP INT TERM);
tell_onpts('ok', '');
until ($is_over) {
    my %wanted = (%pipes, requests => \*STDIN);
    delete @wanted{@OUTPUTS} if $untaken >= $WINDOW;
    # The limit is for a signal that comes just before the wait.
    for my $name (await_input(5, %wanted)) {
        if    ($name eq 'requests') { serve_requests() }
        elsif ($pipes{$name})       { forward($name) }
    }
}
withdraw();
hand_over();
__END__
