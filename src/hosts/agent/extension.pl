# Follows agent.pl, except in the helper, which needs none of this.

push @greeting, map { $_, $ENV{$_} } keys %ENV if $> != 0;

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
