/* Runs a command as UID and GID, and prints its exit status, wall time (ms), CPU time (ms) and peak memory (KiB).
 * The last two include the processes that outlive it, and the memory is that of the largest process.
 * Timing it from Node would add Node's own cost of forking to both sides of each ratio.
 * usage: measure UID GID COMMAND... */
#include <fcntl.h>
#include <grp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

int main(int argc, char **argv) {
  if (argc < 4 || setgroups(0, NULL) || setgid(atoi(argv[2])) || setuid(atoi(argv[1]))) return 1;
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  double began = now();
  pid_t child = fork();
  if (child == 0) {
    dup2(open("/dev/null", O_WRONLY), 1);
    execvp(argv[3], argv + 3);
    _exit(127);
  }
  int status;
  struct rusage used;
  waitpid(child, &status, 0);
  double wall = now() - began;
  while (wait(NULL) > 0) continue;
  getrusage(RUSAGE_CHILDREN, &used);
  double cpu = (used.ru_utime.tv_sec + used.ru_stime.tv_sec) * 1e3 + (used.ru_utime.tv_usec + used.ru_stime.tv_usec) / 1e3;
  printf("%d %f %f %ld\n", WIFEXITED(status) ? WEXITSTATUS(status) : -1, wall, cpu, used.ru_maxrss);
  return 0;
}
