# Copies its terminal's input to standard output, and misbehaves as asked.
# usage: reader.pl SEED STALL_CHANCE SWITCH_CHANCE DIE_AFTER_BYTES
use strict;
use POSIX qw(:termios_h);

my ($seed, $stall_chance, $switch_chance, $die_after) = @ARGV;
srand $seed;
my $modes = POSIX::Termios->new;
$modes->getattr(0);
my $total = 0;
while (sysread STDIN, my $bytes, 1 + int rand 3000) {
    syswrite STDOUT, $bytes;
    exit if $die_after && ($total += length $bytes) >= $die_after;
    select undef, undef, undef, rand 0.15 if rand() < $stall_chance;
    next unless rand() < $switch_chance;
    $modes->setlflag($modes->getlflag ^ ICANON);
    $modes->setattr(0, TCSANOW);
}
