// Preloaded into a process, this appends what it does to a store's files to the file named by $DISK_TRACE.
// tests/torture/disk_trace.js reads the trace.
#define _GNU_SOURCE
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum kind { WRITE, TRUNCATE, SYNC_BEGINS, SYNC_ENDS };
enum file { MAIN, LOG, ACKNOWLEDGEMENTS, OTHER };

// `at` is a write's offset, a truncation's size, or the thread of a sync. A write's bytes follow.
struct event {
  uint16_t kind;
  uint16_t file;
  uint32_t length;
  uint64_t at;
};

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static int trace = -1;

static enum file file_of(int descriptor) {
  char link[64], path[4096] = {0};
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  const char *name = readlink(link, path, sizeof path - 1) > 0 ? strrchr(path, '/') : NULL;
  if (name && !strcmp(name, "/store.db")) return MAIN;
  if (name && !strcmp(name, "/store.db-wal")) return LOG;
  return name && !strcmp(name, "/acknowledged") ? ACKNOWLEDGEMENTS : OTHER;
}

static void record(enum kind kind, int descriptor, uint64_t at, const void *bytes, uint32_t length) {
  struct event event = {kind, file_of(descriptor), length, at};
  if (event.file == OTHER) return;
  pthread_mutex_lock(&turn);
  if (trace < 0) trace = open(getenv("DISK_TRACE"), O_WRONLY | O_CREAT | O_APPEND, 0600);
  if (syscall(SYS_write, trace, &event, sizeof event) != sizeof event) abort();
  if (syscall(SYS_write, trace, bytes, length) != length) abort();
  pthread_mutex_unlock(&turn);
}

ssize_t pwrite64(int descriptor, const void *bytes, size_t length, off64_t at) {
  ssize_t written = syscall(SYS_pwrite64, descriptor, bytes, length, at);
  if (written > 0) record(WRITE, descriptor, at, bytes, written);
  return written;
}

ssize_t write(int descriptor, const void *bytes, size_t length) {
  ssize_t written = syscall(SYS_write, descriptor, bytes, length);
  if (written > 0 && file_of(descriptor) != OTHER) {
    record(WRITE, descriptor, lseek(descriptor, 0, SEEK_CUR) - written, bytes, written);
  }
  return written;
}

int ftruncate64(int descriptor, off64_t size) {
  int result = syscall(SYS_ftruncate, descriptor, size);
  if (result == 0) record(TRUNCATE, descriptor, size, "", 0);
  return result;
}

// A sync covers the writes from before it began, once it has ended. The trace needs no real one.
int fsync(int descriptor) {
  record(SYNC_BEGINS, descriptor, gettid(), "", 0);
  usleep(200);
  record(SYNC_ENDS, descriptor, gettid(), "", 0);
  return 0;
}

ssize_t pwrite(int, const void *, size_t, off_t) __attribute__((alias("pwrite64")));
int ftruncate(int, off_t) __attribute__((alias("ftruncate64")));
int fdatasync(int) __attribute__((alias("fsync")));
