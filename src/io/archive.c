/* Zip archives in memory, through libzip. */
#include "io/npy.h"

#include <stdio.h>
#include <zip.h>

enum { MAX_MEMBERS = 1000000, DEFLATE_LEVEL = 4, FIRST_DOS_DATE = 1 << 5 | 1 };

static void free_source(void *source) {
  zip_source_free(source);
}
static void close_member(void *file) {
  zip_fclose(file);
}

static void discard_archive(void *handle) {
  zip_t **archive = handle;
  if (*archive) zip_discard(*archive);
}

/* The archive is discarded with the scratch memory unless the caller clears the pointer. */
static zip_t **open_archive(rc_bytes bytes, int flags, const char *name, zip_source_t **source) {
  zip_t **archive = rc_scratch_zeroed(1, sizeof(zip_t *));
  *source = zip_source_buffer_create(bytes.data, bytes.length, 0, NULL);
  rc_require(*source, "not enough memory for %s", name);
  rc_defer(free_source, *source);
  rc_defer(discard_archive, archive);
  *archive = zip_open_from_source(*source, flags, NULL);
  rc_require(*archive, "%s is damaged or cut short: it is not a whole zip archive", name);
  zip_source_keep(*source);
  return archive;
}

rc_bytes rc_archive_encode(const rc_member *members, size_t count) {
  zip_source_t *source;
  zip_t **archive = open_archive((rc_bytes){0}, ZIP_TRUNCATE, "the archive", &source);
  for (size_t i = 0; i < count; i++) {
    zip_source_t *content =
        zip_source_buffer(*archive, members[i].bytes.data, members[i].bytes.length, 0);
    zip_int64_t index =
        content ? zip_file_add(*archive, members[i].name, content, ZIP_FL_ENC_UTF_8) : -1;
    if (index < 0) zip_source_free(content);
    rc_require(index >= 0 &&
                   zip_set_file_compression(*archive, (zip_uint64_t)index, ZIP_CM_DEFLATE,
                                            DEFLATE_LEVEL) == 0 &&
                   zip_file_set_dostime(*archive, (zip_uint64_t)index, 0, FIRST_DOS_DATE, 0) == 0,
               "cannot store '%s': %s", members[i].name, zip_strerror(*archive));
  }
  rc_require(zip_close(*archive) == 0, "cannot compress the archive: %s", zip_strerror(*archive));
  *archive = NULL;
  zip_stat_t status;
  rc_require(zip_source_stat(source, &status) == 0, "cannot finish the archive");
  char *data = rc_scratch(status.size, 1);
  rc_require(zip_source_open(source) == 0 &&
                 zip_source_read(source, data, status.size) == (zip_int64_t)status.size,
             "cannot finish the archive");
  return (rc_bytes){data, status.size};
}

static rc_member read_member(zip_t *archive, size_t index, const char *name) {
  zip_stat_t status;
  rc_require(zip_stat_index(archive, index, 0, &status) == 0, "%s is damaged: %s", name,
             zip_strerror(archive));
  rc_require(status.size <= rc_memory_limit / 2,
             "'%s' in %s unpacks to %.4g MB, more than half the memory limit (see --max-memory)",
             status.name, name, (double)status.size / 1e6);
  char *data = rc_scratch(status.size + 1, 1);
  rc_mark mark = rc_scratch_mark();
  zip_file_t *file = zip_fopen_index(archive, index, 0);
  rc_require(file, "cannot read '%s' in %s: %s", status.name, name, zip_strerror(archive));
  rc_defer(close_member, file);
  /* The checksum is tested only on reading past the end. */
  rc_require(zip_fread(file, data, status.size) == (zip_int64_t)status.size &&
                 zip_fread(file, data + status.size, 1) == 0,
             "'%s' in %s is damaged: its length or checksum is wrong", status.name, name);
  rc_release(mark);
  return (rc_member){status.name, {data, status.size}};
}

rc_member *rc_archive_decode(rc_bytes bytes, const char *name, size_t *count) {
  zip_source_t *source;
  zip_t *archive = *open_archive(bytes, ZIP_RDONLY, name, &source);
  *count = (size_t)zip_get_num_entries(archive, 0);
  rc_require(*count <= MAX_MEMBERS, "%s has more than %d members", name, MAX_MEMBERS);
  rc_member *members = rc_scratch(*count, sizeof *members);
  for (size_t i = 0; i < *count; i++) {
    rc_poll();
    members[i] = read_member(archive, i, name);
  }
  return members;
}
