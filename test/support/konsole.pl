# Opens a tab for each line of input, which is an argv joined by NULs. What the tabs show is discarded.
use strict;
use Fcntl;
use POSIX 'setsid';

my (@masters, @slaves);
while (1) {
    my $ready = '';
    vec($ready, fileno $_, 1) = 1 for \*STDIN, @masters;
    select $ready, undef, undef, undef;
    sysread $_, my $shown, 4096 for grep { vec $ready, fileno $_, 1 } @masters;
    next unless vec $ready, 0, 1;
    sysread STDIN, my $line, 65536 or exit;
    chomp $line;

    my ($unlocked, $number) = (pack('i', 0), pack('i', 0));
    sysopen my $master, '/dev/ptmx', O_RDWR | O_NOCTTY or die $!;
    ioctl $master, 0x40045431, $unlocked and ioctl $master, 0x80045430, $number or die $!;
    my $path = '/dev/pts/' . unpack 'i', $number;
    sysopen my $slave, $path, O_RDWR | O_NOCTTY or die $!;
    push @masters, $master;
    push @slaves, $slave;
    next if fork;
    setsid;
    open STDIN, '+<', $path and open STDOUT, '>&STDIN' and open STDERR, '>&STDIN' or die $!;
    exec split /\0/, $line;
}
