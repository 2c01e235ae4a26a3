#include "fuzz.h"
#include "io/npy.h"

static void parse(rc_bytes bytes) {
  size_t count;
  const rc_member *members = rc_archive_decode(bytes, "input", &count);
  for (size_t i = 0; i < count; i++) rc_npy_decode(members[i].bytes, members[i].name);
}
