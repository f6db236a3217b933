# The onpts agent: makes system calls on request and knows nothing else.
# It must run on Perl 5.6 with core modules only, on any word size and byte order.
#
# A frame is a 32-bit big-endian length and a list of fields, each a length and bytes.
# Numbers travel as decimal text. A request is (CALL, ARGUMENT...) and gets the frame
# ("reply", FIELD...), in order. The client adds a main loop to this text.
BEGIN { @INC = grep { $_ ne '.' } @INC }    # Before 5.26 Perl also looks for modules in the working directory.
use strict;
use Cwd ();
use Errno ();
use Fcntl qw(:flock F_SETFD FD_CLOEXEC);
use POSIX ();

my %handles;    # by descriptor
my $inbox = '';

sub errno_name {
    my $number = $! + 0;
    my ($name) = grep { Errno->can($_) && Errno->can($_)->() == $number } 'EAGAIN', sort @Errno::EXPORT_OK;
    return $name || "E$number";
}

sub write_all {
    my ($bytes) = @_;
    for (my $sent = 0; $sent < length $bytes;) {
        my $count = syswrite(STDOUT, $bytes, length($bytes) - $sent, $sent);
        exit 1 unless defined $count || $!{EINTR};
        $sent += $count || 0;
    }
}

sub frame { return pack('N', length $_[0]) . $_[0] }
sub send_fields { write_all(frame(join '', map { frame("$_") } @_)) }

sub take_frame {
    my ($buffer) = @_;
    return undef if length $$buffer < 4 || length $$buffer < 4 + unpack('N', $$buffer);
    return substr(substr($$buffer, 0, 4 + unpack('N', $$buffer), ''), 4);
}

# An outcome is the errno's name, empty on success, and then the value's fields.
sub outcome { my $succeeded = shift; return $succeeded ? ('', @_) : (errno_name()) }
sub status_outcome { return outcome(scalar @_, join ' ', @_[0, 1, 2, 3, 4, 6, 8, 10]) }

sub entries {
    opendir(my $directory, $_[0]) or return undef;
    # Only errno tells a failure from the end, and only right after the call that returns nothing.
    my @names;
    while ($! = 0, defined(my $name = readdir $directory)) { push @names, $name unless $name eq '.' || $name eq '..' }
    return $! ? undef : \@names;
}

# A NUL in a pattern stands for each numbered entry. Gives (PATH, ERRNO, VALUE) for each path.
sub each_path {
    my ($visit, @patterns) = @_;
    my @fields;
    for my $pattern (@patterns) {
        my ($start, $rest) = split /\0/, $pattern, 2;
        if (!defined $rest) {
            my @outcome = $visit->($pattern);
            push @fields, $pattern, $outcome[0], $outcome[0] ? '' : $outcome[1] if @outcome;
        } elsif (my $names = entries($start)) {
            push @fields, each_path($visit, map { "$start$_$rest" } grep { /^\d+\z/ } @$names);
        } else {
            push @fields, $start, errno_name(), '';
        }
    }
    return @fields;
}

sub read_file {
    sysopen(my $file, $_[0], Fcntl::O_RDONLY()) or return outcome(0);
    my ($bytes, $count) = ('');
    1 while $count = sysread($file, $bytes, 65536, length $bytes);
    return outcome(defined $count, $bytes);
}

# An ioctl can return a descriptor that Perl has not seen yet.
sub handle {
    my ($fd) = @_;
    open($handles{$fd}, '<&=' . ($fd + 0)) unless $handles{$fd};
    return $handles{$fd};
}

sub count_ready {
    vec(my $set = '', $_[0], 1) = 1;
    return scalar($_[1] eq 'read' ? select($set, undef, undef, 0) : select(undef, $set, undef, 0));
}

my %calls = (
    readFiles => sub { each_path(\&read_file, @_) },
    readLinks => sub { each_path(sub { my $to = readlink $_[0]; outcome(defined $to, $to) }, @_) },
    stat      => sub {
        my ($no_follow, $devices_only, @patterns) = @_;
        each_path(sub {
            my @status = $no_follow ? lstat $_[0] : stat $_[0];
            @status && $devices_only && !-c _ ? () : status_outcome(@status);
        }, @patterns);
    },
    statDevices => sub {
        my ($call, $majors, @patterns) = @_;
        my %wanted = map { $_ => 1 } split ' ', $majors;
        each_path(sub {
            # Relative to the working directory, without a sync, for the type and the inode.
            syscall($call + 0, -100, my $path = $_[0], 0x4000, 0x101, my $statx = "\0" x 256) == 0 or return outcome(0);
            my ($mode, $major) = unpack 'x28 S x98 L', $statx;
            POSIX::S_ISCHR($mode) && $wanted{$major} ? outcome(1, substr $statx, 0, 144) : ();
        }, @patterns);
    },
    listDirectory => sub { my $names = entries($_[0]); outcome($names, @{ $names || [] }) },
    realPath      => sub { my $path = -e $_[0] && eval { Cwd::abs_path($_[0]) }; outcome($path, $path) },
    remove        => sub { outcome(unlink $_[0]) },
    open          => sub {
        sysopen(my $file, $_[0], $_[1], 0600) or return outcome(0);
        fcntl($file, F_SETFD, FD_CLOEXEC);
        $handles{ fileno $file } = $file;
        outcome(1, fileno $file);
    },
    fstat   => sub { status_outcome(stat handle($_[0])) },
    tryLock => sub {
        my $locked = flock(handle($_[0]), LOCK_EX | LOCK_NB);
        outcome($locked || $!{EAGAIN} || $!{EWOULDBLOCK} || $!{EACCES}, $locked ? 1 : 0);
    },
    isReady      => sub { my $count = count_ready(@_); outcome($count >= 0, $count) },
    ioctlByValue => sub { my $returned = ioctl(handle($_[0]), $_[1], $_[2] + 0); outcome($returned, ($returned || 0) + 0, '') },
    ioctlByAddress => sub {
        my ($fd, $request, $data, $pointee) = @_;
        $data .= pack('P', $pointee) if defined $pointee;
        my $length = length $data;
        my $returned = ioctl(handle($fd), $request, $data);
        outcome($returned, ($returned || 0) + 0, substr($data, 0, $length));
    },
    ioctlEachByte => sub {
        my ($file, $request, $bytes) = (handle($_[0]), $_[1] + 0, $_[2]);
        for my $index (0 .. length($bytes) - 1) {
            my $byte = substr($bytes, $index, 1);
            ioctl($file, $request, $byte) or return (errno_name(), $index);
        }
        ('', length $bytes);
    },
    writeNow => sub {
        return 'EAGAIN' if count_ready($_[0], 'write') <= 0;
        my $count = POSIX::write($_[0], $_[1], length $_[1]);
        outcome(defined $count, ($count || 0) + 0);
    },
    systemCall   => sub { my $returned = syscall($_[0] + 0, $_[1] + 0, $_[2] + 0, $_[3] + 0); outcome($returned >= 0, $returned) },
    sendDatagram => sub {
        require Socket;
        socket(my $socket, Socket::AF_UNIX(), Socket::SOCK_DGRAM(), 0) or return outcome(0);
        outcome(defined send($socket, $_[1], Socket::MSG_DONTWAIT(), Socket::pack_sockaddr_un($_[0])));
    },
    close => sub { $handles{ $_[0] } ? close delete $handles{ $_[0] } : POSIX::close($_[0]); () },
);

sub serve_requests {
    my $count = sysread(STDIN, $inbox, 65536, length $inbox);
    exit 0 unless $count || (!defined $count && $!{EINTR});
    while (defined(my $request = take_frame(\$inbox))) {
        my @fields;
        while (defined(my $field = take_frame(\$request))) { push @fields, $field }
        my $call = $calls{ shift @fields } or die "onpts agent: unknown call\n";
        send_fields('reply', $call->(@fields));
    }
}

sub greet {
    binmode $_ for *STDIN, *STDOUT;
    $SIG{PIPE} = 'IGNORE';
    # HP-UX's uname() fails where the node name has more than 8 bytes. Perl still knows what it was built for.
    my @system = (POSIX::uname())[0, 2, 4];
    @system = ({ hpux => 'HP-UX', solaris => 'SunOS', linux => 'Linux' }->{$^O} || $^O, 'unknown', 'unknown (uname: ' . errno_name() . ')')
        unless $system[0];
    send_fields('reply', @system, unpack('C', pack 'S', 1), length pack('p', undef), $$, $>, "$)", @_);
}
