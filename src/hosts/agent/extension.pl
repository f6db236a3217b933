# Follows agent.pl, except in the helper, which needs none of this.
#
# A program begun with "start", or a socket from "connect", adds frames of its own to the replies:
# ("output", ID, BYTES), ("diagnostics", ID, BYTES) and ("exit", ID, STATUS).

my %programs;    # by the id that the client chose

$calls{start} = sub { start_program(@_); () };
$calls{write} = sub { $programs{ $_[0] }{unsent} .= $_[1] if $programs{ $_[0] }; () };
$calls{end}   = sub { $programs{ $_[0] }{ending} = 1 if $programs{ $_[0] }; () };
$calls{kill}  = sub { finish($_[0], 'TERM') if $programs{ $_[0] }; () };

sub start_program {
    my ($id, $own_session, $setting_count, @words) = @_;
    my @settings = splice(@words, 0, $setting_count);
    my ($child_in, $in, $out, $child_out, $err, $child_err);
    my $pid = pipe($child_in, $in) && pipe($out, $child_out) && pipe($err, $child_err) ? fork : undef;
    return send_fields('exit', $id, 127) unless defined $pid;
    if ($pid == 0) {
        POSIX::setsid() if $own_session;
        POSIX::dup2(fileno $child_in, 0);
        POSIX::dup2(fileno $child_out, 1);
        POSIX::dup2(fileno $child_err, 2);
        $SIG{PIPE} = 'DEFAULT';
        %ENV = (PATH => $ENV{PATH}, map { split /=/, $_, 2 } @settings);
        exec { $words[0] } @words or print STDERR "$words[0]: $!\n";
        POSIX::_exit(127);
    }
    $programs{$id} = { pid => $pid, in => $in, unsent => '', streams => { output => $out, diagnostics => $err } };
}

sub relay {
    my ($id, $readable, $writable) = @_;
    my $program = $programs{$id};
    if ($program->{in} && vec($writable, fileno $program->{in}, 1)) {
        # A writable pipe takes this much without blocking on every system.
        my $count = syswrite($program->{in}, $program->{unsent}, 512);
        substr($program->{unsent}, 0, defined $count ? $count : length $program->{unsent}, '');
    }
    for my $kind (keys %{ $program->{streams} }) {
        next unless vec($readable, fileno $program->{streams}{$kind}, 1);
        if (sysread($program->{streams}{$kind}, my $bytes, 65536)) { send_fields($kind, $id, $bytes) }
        else { delete $program->{streams}{$kind} }
    }
    return if %{ $program->{streams} };
    delete $program->{in};
    finish($id);
}

sub finish {
    my ($id, $signal) = @_;
    my $pid = (delete $programs{$id})->{pid};
    kill $signal, $pid if $pid && $signal;
    my $has_exited = $pid && waitpid($pid, $signal ? POSIX::WNOHANG() : 0) > 0;
    send_fields('exit', $id, $has_exited && !($? & 127) ? $? >> 8 : 128);
}

# A socket is relayed as a program is.
$calls{connect} = sub {
    my ($id, $path) = @_;
    if (my $socket = connected_socket($path)) {
        $programs{$id} = { in => $socket, unsent => '', streams => { output => $socket } };
    } else {
        send_fields('diagnostics', $id, errno_name());
        send_fields('exit', $id, 1);
    }
    ();
};

sub connected_socket {
    my ($path) = @_;
    unless (eval { require Socket }) { $! = Errno::ENOSYS();       return undef }
    if (length $path > 107)          { $! = Errno::ENAMETOOLONG(); return undef }
    # pack_sockaddr_un would pad an abstract name with NULs, which makes it another name.
    my $address = $path =~ s/^@/\0/ ? pack('S', Socket::AF_UNIX()) . $path : Socket::pack_sockaddr_un($path);
    socket(my $socket, Socket::AF_UNIX(), Socket::SOCK_STREAM(), 0) or return undef;
    # A server that accepts nobody must not hold the agent up.
    fcntl($socket, Fcntl::F_SETFL(), Fcntl::O_NONBLOCK());
    return connect($socket, $address) || $!{EINPROGRESS} ? $socket : undef;
}

$calls{ioctlBursts} = sub {
    my ($fd, $type, $count_unread, $get_modes, $modes, $first, @rest) = @_;
    my ($errno, $total) = $calls{ioctlEachByte}->($fd, $type, $first);
    for my $burst (@rest) {
        # The modes come last, since they can change at any moment while the count only falls.
        last if $errno || !is_read_soon($fd, $count_unread) || !ioctl_gives($fd, $get_modes, $modes);
        ($errno, my $count) = $calls{ioctlEachByte}->($fd, $type, $burst);
        $total += $count;
    }
    ($errno, $total);
};

# The count misses an end-of-file mark, which select sees.
sub is_read_soon {
    my ($fd, $count_unread) = @_;
    for (1 .. 20) {
        return 1 if ioctl_gives($fd, $count_unread, pack 'I', 0) && count_ready($fd, 'read') == 0;
        select(undef, undef, undef, 0.001);
    }
    return 0;
}

sub ioctl_gives {
    my ($fd, $request, $expected) = @_;
    my $data = "\0" x length $expected;
    return ioctl(handle($fd), $request, $data) && substr($data, 0, length $expected) eq $expected;
}

greet($> == 0 ? () : %ENV);
while (1) {
    my ($readable, $writable) = ('', '');
    vec($readable, 0, 1) = 1;
    for my $program (values %programs) {
        vec($readable, fileno $_, 1) = 1 for values %{ $program->{streams} };
        next unless $program->{in};
        if    (length $program->{unsent}) { vec($writable, fileno $program->{in}, 1) = 1 }
        elsif ($program->{ending})        { shutdown(delete $program->{in}, 1) }    # A pipe just closes.
    }
    next if select($readable, $writable, undef, undef) <= 0;
    relay($_, $readable, $writable) for keys %programs;
    serve_requests() if vec($readable, 0, 1);
}
