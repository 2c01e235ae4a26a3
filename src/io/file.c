#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sha2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

static void close_stream(void *stream) {
  fclose(stream);
}

rc_bytes rc_file_read(const char *path) {
  enum { CHUNK = 1 << 16 };
  FILE *stream = fopen(path, "rbe");
  rc_require(stream, "cannot read '%s': %s%s", path, strerror(errno),
             errno == ENOENT && path[0] != '/' ? " (a relative path starts at the current folder)"
                                               : "");
  rc_defer(close_stream, stream);
  rc_buffer *buffer = rc_buffer_new();
  for (size_t got = CHUNK; got == CHUNK; buffer->length -= CHUNK - got) {
    rc_poll();
    got = fread(rc_buffer_extend(buffer, CHUNK), 1, CHUNK, stream);
  }
  rc_require(!ferror(stream), "cannot read '%s': %s", path, strerror(errno));
  return (rc_bytes){buffer->data, buffer->length};
}

void rc_make_parent_folders(const char *path) {
  char *folder = rc_format("%s", path);
  for (char *slash = folder; *slash && (slash = strchr(slash + 1, '/')); *slash = '/') {
    *slash = 0;
    mkdir(folder, 0777); /* a failure shows when the file is opened */
  }
}

bool rc_write_all(int descriptor, const void *data, size_t length) {
  for (const char *next = data; length > 0;) {
    ssize_t written = write(descriptor, next, length);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return false;
    next += written;
    length -= (size_t)written;
  }
  return true;
}

static void sync_folder_of(const char *path) {
  const char *slash = strrchr(path, '/');
  int folder =
      open(slash ? rc_format("%.*s/", (int)(slash - path), path) : ".", O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

void rc_file_write(const char *path, rc_bytes bytes) {
  rc_make_parent_folders(path);
  /* Renaming onto a link would replace the link, and onto a device the device. */
  char *resolved = realpath(path, NULL);
  if (resolved) rc_defer(free, resolved);
  const char *target = resolved ? resolved : path;
  struct stat old;
  bool exists = stat(target, &old) == 0;
  rc_require(!exists || S_ISREG(old.st_mode), "cannot write '%s': it is not a regular file", path);
  unsigned unique = (unsigned)getpid();
  if (getrandom(&unique, sizeof unique, 0) < 0) unique = (unsigned)getpid();
  const char *temporary = rc_format("%s.%08x.tmp", target, unique);
  int descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  rc_require(descriptor >= 0, "cannot write '%s': %s", path, strerror(errno));
  if (exists) fchmod(descriptor, old.st_mode & 0777);
  bool written = rc_write_all(descriptor, bytes.data, bytes.length) && fsync(descriptor) == 0;
  int cause = written ? 0 : errno;
  if (close(descriptor) != 0 && !cause) cause = errno;
  if (!cause && rename(temporary, target) != 0) cause = errno;
  if (cause) {
    unlink(temporary);
    rc_fail("cannot write '%s': %s%s", path, strerror(cause),
            exists ? "; the previous file is unchanged" : "");
  }
  sync_folder_of(target);
}

bool rc_file_digest(const char *path, char digest[RC_DIGEST_TEXT]) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode) && SHA256File(path, digest);
}

void rc_bytes_digest(rc_bytes bytes, char digest[RC_DIGEST_TEXT]) {
  SHA256Data((const uint8_t *)bytes.data, bytes.length, digest);
}
