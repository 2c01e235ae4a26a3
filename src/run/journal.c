#include "run/journal.h"

#include "run/system.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static const char MAGIC[] = "rclua journal 1\n";
enum { MAGIC_LENGTH = sizeof MAGIC - 1, FRAME = 8 };

bool rc_journal_open(rc_journal *journal, const char *path, rc_journal_mode mode) {
  int flags = mode == RC_JOURNAL_READ     ? O_RDONLY
              : mode == RC_JOURNAL_CREATE ? O_RDWR | O_CREAT | O_EXCL
                                          : O_RDWR;
  *journal = (rc_journal){.descriptor = open(path, flags | O_CLOEXEC, 0666), .synced_at = rc_now()};
  if (journal->descriptor < 0) return false;
  /* Unlike flock, this lock is not inherited by workers, so it ends the moment the run is killed.
   * Some cluster file systems have no locks at all; runs go on without. */
  struct flock lock = {.l_type = mode == RC_JOURNAL_READ ? F_RDLCK : F_WRLCK};
  if (fcntl(journal->descriptor, F_SETLK, &lock) == 0 || (errno != EAGAIN && errno != EACCES))
    return true;
  rc_journal_close(journal);
  errno = EWOULDBLOCK;
  return false;
}

static uint32_t checksum(const void *length_field, const void *payload, size_t length) {
  return (uint32_t)crc32_z(crc32_z(0, length_field, 4), payload, length);
}

static bool write_at(int descriptor, const void *data, size_t length, size_t *offset) {
  for (const char *next = data; length > 0;) {
    ssize_t written = pwrite(descriptor, next, length, (off_t)*offset);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return false;
    next += written;
    *offset += (size_t)written;
    length -= (size_t)written;
  }
  return true;
}

bool rc_journal_append(rc_journal *journal, const void *payload, size_t length) {
  errno = EFBIG;
  if (length > UINT32_MAX) return false;
  uint32_t frame[2] = {htole32((uint32_t)length)};
  frame[1] = htole32(checksum(frame, payload, length));
  size_t end = journal->length;
  if ((end == 0 && !write_at(journal->descriptor, MAGIC, MAGIC_LENGTH, &end)) ||
      !write_at(journal->descriptor, frame, FRAME, &end) ||
      !write_at(journal->descriptor, payload, length, &end))
    return false;
  journal->length = end;
  if (rc_now() - journal->synced_at < 1) return true;
  journal->synced_at = rc_now();
  return fdatasync(journal->descriptor) == 0 || errno == EINVAL;
}

void rc_journal_close(rc_journal *journal) {
  if (journal->descriptor >= 0) close(journal->descriptor);
  journal->descriptor = -1;
}

bool rc_journal_next(const char *data, size_t size, size_t *offset, const char **payload,
                     size_t *length) {
  if (*offset == 0) {
    if (size < MAGIC_LENGTH || memcmp(data, MAGIC, MAGIC_LENGTH) != 0) return false;
    *offset = MAGIC_LENGTH;
  }
  uint32_t frame[2];
  if (size - *offset < FRAME) return false;
  memcpy(frame, data + *offset, FRAME);
  *payload = data + *offset + FRAME;
  *length = le32toh(frame[0]);
  if (*length > size - *offset - FRAME || checksum(frame, *payload, *length) != le32toh(frame[1]))
    return false;
  *offset += FRAME + *length;
  return true;
}
