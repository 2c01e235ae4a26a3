#include "fuzz.h"
#include "io/npy.h"

static void parse(rc_bytes bytes) { rc_npy_decode(bytes, "input"); }
