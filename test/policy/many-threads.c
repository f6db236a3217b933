/* Keeps 200 threads and 900 copies of its standard input, and ends its first thread. */
#include <pthread.h>
#include <unistd.h>

static void *rest(void *unused) {
  for (;;) pause();
  return unused;
}

int main(void) {
  pthread_t thread;
  for (int i = 0; i < 900; i++) dup(0);
  for (int i = 0; i < 200; i++) pthread_create(&thread, NULL, rest, NULL);
  pthread_exit(NULL);
}
