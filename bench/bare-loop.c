/* The floor for typing: one TIOCSTI for each byte of standard input, with no check and no pacing.
 * usage: bare-loop /dev/pts/N <file */
#include <fcntl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

int main(int argc, char **argv) {
  static char bytes[65536];
  int terminal = argc == 2 ? open(argv[1], O_WRONLY | O_NOCTTY) : -1;
  for (ssize_t length; (length = read(0, bytes, sizeof bytes)) > 0;)
    for (ssize_t i = 0; i < length; i++)
      if (ioctl(terminal, TIOCSTI, bytes + i) < 0) return perror("TIOCSTI"), 1;
  return 0;
}
