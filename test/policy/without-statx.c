/* Runs a command with statx refused, as the seccomp filters of older container runtimes have it. */
#include <sys/syscall.h>

#define REFUSED_CALL SYS_statx
#include "../support/without-getfd.c"
