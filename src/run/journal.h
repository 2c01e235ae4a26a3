/* An append-only file of checksummed records, locked while its run lives.
 * Layout: the magic line, then per record a 32-bit length, the CRC-32 of length and payload (both
 * little-endian), and the payload. Functions that can fail return false or -1 and set errno. */
#ifndef RC_JOURNAL_H
#define RC_JOURNAL_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  int descriptor; /* -1 when closed */
  size_t length;  /* of the valid part */
  double synced_at;
} rc_journal;

typedef enum { RC_JOURNAL_CREATE, RC_JOURNAL_CONTINUE, RC_JOURNAL_READ } rc_journal_mode;

/* EEXIST: there is one already. EWOULDBLOCK: a live run holds it. */
bool rc_journal_open(rc_journal *journal, const char *path, rc_journal_mode mode);
/* Writes at `length`, so a torn record is overwritten. The disk is synced about once a second. */
bool rc_journal_append(rc_journal *journal, const void *payload, size_t length);
void rc_journal_close(rc_journal *journal);

/* Steps through a journal's bytes from *offset = 0. False at the end or at the first damage, with
 * *offset at the end of the valid part. */
bool rc_journal_next(const char *data, size_t size, size_t *offset, const char **payload,
                     size_t *length);

#endif
