/* A journal's frames. */
#include "run/journal.h"
#include "fuzz.h"

static void parse(rc_bytes bytes) {
  const char *payload;
  rc_buffer *copy = rc_buffer_new();
  for (size_t offset = 0, length;
       rc_journal_next(bytes.data, bytes.length, &offset, &payload, &length);)
    rc_buffer_add(copy, payload, length);
}
