/* A process with exactly the ids that a test asks for. Root starts it, and it prints its pid when it has them.
 * usage: occupant RUID EUID SUID FSUID RGID EGID SGID FSGID GROUP CAPABILITY [root-thread|leader-exits|unshare]
 * GROUP and CAPABILITY are numbers, or -1 for none. */
#define _GNU_SOURCE
#include <grp.h>
#include <linux/capability.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static void *rest(void *unused) {
  for (;;) pause();
  return unused;
}

static void check(long result) {
  if (result < 0) perror("occupant"), exit(1);
}

static void hold_only(unsigned long long capabilities) {
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  struct __user_cap_data_struct sets[2] = {{capabilities, capabilities, 0}, {capabilities >> 32, capabilities >> 32, 0}};
  check(syscall(SYS_capset, &header, sets));
}

int main(int argc, char **argv) {
  int id[10];
  for (int i = 0; i < 10; i++) id[i] = atoi(argv[i + 1]);
  const char *twist = argc > 11 ? argv[11] : "";
  gid_t group = id[8];
  unsigned long long wanted = id[9] < 0 ? 0 : 1ULL << id[9];
  pthread_t thread;

  /* The bare system calls change the calling thread alone. */
  if (!strcmp(twist, "root-thread")) pthread_create(&thread, NULL, rest, NULL);
  check(prctl(PR_SET_KEEPCAPS, 1));
  check(syscall(SYS_setgroups, id[8] < 0 ? 0 : 1, &group));
  check(syscall(SYS_setresgid, id[4], id[5], id[6]));
  syscall(SYS_setfsgid, id[7]);
  check(syscall(SYS_setresuid, id[0], id[1], id[2]));
  hold_only(wanted | 1ULL << CAP_SETUID);
  syscall(SYS_setfsuid, id[3]);
  hold_only(wanted);
  if (!strcmp(twist, "unshare")) check(unshare(CLONE_NEWUSER));

  printf("%d\n", getpid());
  fflush(stdout);
  if (strcmp(twist, "leader-exits")) rest(NULL);
  pthread_create(&thread, NULL, rest, NULL);
  pthread_exit(NULL);
}
