# The collector of one `onpts run`: it keeps the files that the shell reads and the pipes that the command uses.
# It must run on Perl 5.6 with core modules only. Before it touches a path it becomes the shell's user.
#
# A frame is a 32-bit big-endian length, a word, a space and bytes.
#   - Each of %requests gets the reply "ok TEXT" or "failed TEXT".
#   - "taken COUNT" says that onpts has passed on so much output. "input BYTES" and "end" are the command's input.
#   - Unasked come "out", "err", "status" and "exit" with what those pipes bring, "given COUNT" when so much input
#     is in its pipe, and "closed" when nobody holds the status pipe any longer.
BEGIN { @INC = grep { $_ ne '.' } @INC }    # Before 5.26 Perl looks for modules in the working directory too.
use strict;
use Fcntl qw(O_CREAT O_EXCL O_NOCTTY O_NONBLOCK O_RDONLY O_WRONLY);
use POSIX ();

my @OUTPUTS      = qw(out err);
my $WINDOW       = 1024 * 1024;    # the most output that may be on its way to onpts
my $LARGEST_PIPE = 1024 * 1024;

my ($shell, $terminal, $terminal_owner, $directory, $secret);
my %pipes;                         # those that we read
my %keepers;                       # the other end of each pipe, so that it does not end before the shell has opened it
my ($input_pipe, $input, $has_input_ended) = (undef, '', 0);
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

# Before Perl 5.8.3, POSIX::setuid sets the real id alone or leaves $> stale. So the ids are assigned as well, and
# then the way back is tried: an assignment reads the true id again.
sub become {
    my ($uid, $gid) = @_;
    return if $> != 0 || $uid == 0;
    $) = "$gid $gid";
    POSIX::setgid($gid);
    eval { ($(, $)) = ($gid, $gid) };
    POSIX::setuid($uid);
    eval { ($<, $>) = ($uid, $uid) };
    eval { $> = 0 };
    eval { $) = 0 };
    return if $< == $uid && $> == $uid && $( == $gid && $) == $gid;
    die "Perl $] cannot give up root for user $uid. That takes Perl 5.8.3 or later, or a run as that user\n";
}

# Nobody else may be able to rename what we make there.
sub assert_safe {
    my ($place, @trusted_uids) = @_;
    my ($mode, $owner) = (lstat ".$place")[2, 4];
    die "no such directory\n" unless defined $mode && -d _;
    die "it belongs to user $owner\n" unless grep { $_ == $owner } $>, @trusted_uids;
    die "others may rename files there, until root runs \"chmod +t $place\"\n" if $mode & 022 && !($mode & 01000);
}

# Renamed first, or a late redirection would make a file where its pipe was.
sub remove {
    my ($path) = @_;
    $path .= '.gone' if rename($path, "$path.gone");
    opendir(my $listing, $path) or return;
    unlink map { /^\./ ? () : "$path/$_" } readdir $listing;
    rmdir $path;
}

sub remove_directory { remove($directory) if defined $directory; undef $directory }

# What a killed collector left for this shell. Nobody reads its pipes, and it had got as far as its last file.
sub remove_leftovers {
    my ($place) = @_;
    opendir(my $listing, $place) or return;
    for my $path (map { /^onpts-$shell-[0-9a-f]+\z/ ? "$place/$_" : () } readdir $listing) {
        lstat $path && -d _ && -o _ && opendir(my $files, $path) or next;
        my ($pipe) = map { /^(\w+)\.command\z/ ? "$path/$1.status" : () } readdir $files;
        remove($path) if $pipe && !sysopen(my $probe, $pipe, O_WRONLY | O_NONBLOCK) && $! == POSIX::ENXIO();
    }
}

sub make_pipe {
    my ($path, $reader, $writer) = ("$directory/$secret.$_[0]");
    POSIX::mkfifo($path, 0600) && sysopen($reader, $path, O_RDONLY | O_NONBLOCK) && sysopen($writer, $path, O_WRONLY | O_NONBLOCK)
      or die "$!\n";
    return ($reader, $writer);
}

# The files were written before the place was known, and call it /SECRET.
sub make_directory {
    my ($place, $name, %files) = @_;
    mkdir(".$place/$name", 0700) or die "$!\n";
    $directory = ".$place/$name";
    ($pipes{$_}, $keepers{$_}) = make_pipe($_) for @OUTPUTS, 'status', 'exit';
    ($keepers{in}, $input_pipe) = make_pipe('in');
    while (my ($suffix, $text) = each %files) {
        $text =~ s{/$secret/}{$place/}g;
        my $file;
        sysopen($file, "$directory/$secret$suffix", O_WRONLY | O_CREAT | O_EXCL, 0600) && write_all($file, $text) && close $file
          or die "$!\n";
    }
}

# Answers with the place that it took.
sub set_up {
    ($shell, $terminal, $secret, my ($name, $uid, $gid, $root, $trusted_uids, $places, %files)) = split /\0/, $_[0], -1;
    $terminal_owner = (stat $terminal)[4];
    # The shell may have mounts of its own. All later paths are relative to its root.
    chdir $root or chdir '/';
    become($uid, $gid);
    my @problems;
    for my $place (split ' ', $places) {
        if (eval { assert_safe($place, split ' ', $trusted_uids); remove_leftovers(".$place"); make_directory($place, $name, %files); 1 }) {
            return $place;
        }
        push @problems, "$place: " . substr($@, 0, -1);
        remove_directory();
        %pipes = %keepers = ();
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
        # The shell is reading the script, and must not do so twice.
        unlink "$directory/$secret" if $name eq 'status' && delete $keepers{status} && defined $directory;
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

sub give_input {
    my $count = syswrite($input_pipe, $input) or return;
    substr($input, 0, $count, '');
    tell_onpts('given', $count);
}

# A program that opens /dev/stdin waits for a writer, which a named pipe no longer has once its input has ended.
sub end_input {
    undef $input_pipe;
    sysopen(my $writer, "$directory/$secret.in", O_WRONLY | O_NONBLOCK) if defined $directory;
}

# After this the command cannot start. The pause lets a shell finish an open that it has begun.
sub withdraw {
    return unless defined $directory;
    remove_directory();
    select(undef, undef, undef, 0.05);
}

my %requests = (
    open      => \&set_up,
    interrupt => sub { kill('INT', $shell) or die "cannot signal the shell: $!\n"; '' },
    report    => sub { drain('status', 'exit'); '' },
    withdraw  => sub { withdraw(); drain('status'); '' },
    finish    => sub { remove_directory(); %keepers = (); drain(keys %pipes); $is_over = 1; '' },
);
my %notices = (
    taken => sub { $untaken -= $_[0] },
    input => sub { $input .= $_[0] },
    end   => sub { $has_input_ended = 1 },
);

sub serve_requests {
    my $count = sysread(STDIN, $inbox, 65536, length $inbox);
    $is_over = 1 unless $count || (!defined $count && $! == POSIX::EINTR());
    while (!$is_over && length $inbox >= 4 && length $inbox >= 4 + unpack('N', $inbox)) {
        my ($word, $bytes) = split / /, substr(substr($inbox, 0, 4 + unpack('N', $inbox), ''), 4), 2;
        if ($notices{$word}) { $notices{$word}->($bytes); next }
        my $reply = eval { $requests{$word}->($bytes) };
        tell_onpts(defined $reply ? ('ok', $reply) : ('failed', $@));
    }
}

# Returns those of the named files that can be read: "out" before "err", since a program's complaint mostly comes last.
# Room for input ends the wait too.
sub await_files {
    my ($seconds, %files) = @_;
    my ($readable, $writable) = ('', '');
    vec($readable, fileno $_, 1) = 1 for values %files;
    vec($writable, fileno $input_pipe, 1) = 1 if $input_pipe && length $input;
    return () if select($readable, $writable, undef, $seconds) <= 0;
    return grep { vec($readable, fileno $files{$_}, 1) } reverse sort keys %files;
}

# A job that outlives onpts's interest would die of a broken pipe, and so would the shell itself. So a child stays
# until the last writer has gone, and passes their output to the terminal, where it would have gone without onpts.
sub hand_over {
    %keepers = ();
    undef $input_pipe;
    return if !%pipes || fork;
    POSIX::close($_) for 0 .. 2;
    $SIG{$_} = 'DEFAULT' for qw(HUP INT TERM);
    chdir '/';
    my $screen;
    my $is_shown = kill(0, $shell) && (stat $terminal)[4] == $terminal_owner && sysopen($screen, $terminal, O_WRONLY | O_NOCTTY);
    while (%pipes) {
        for my $name (await_files(undef, %pipes)) {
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
    # The longer limit is for a signal that comes just before the wait.
    for my $name (await_files($has_input_ended ? 0.05 : 5, %wanted)) {
        if    ($name eq 'requests') { serve_requests() }
        elsif ($pipes{$name})       { forward($name) }
    }
    give_input() if length $input;
    end_input() if $has_input_ended && !length $input;
}
withdraw();
hand_over();
__END__
