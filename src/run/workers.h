/* Forked workers. Each has a socket to its parent, for messages with a length in front, and a word
 * of shared memory in which it names its current trial, so that a crash can be attributed. */
#ifndef RC_WORKERS_H
#define RC_WORKERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RC_MAX_WORKERS = 1024, RC_PARENT = -1, RC_NO_WORKER = -2 };

/* Returns the new worker's number in the parent, RC_PARENT in the child, or RC_NO_WORKER with errno
 * set. The child is killed when its parent ends, however that happens. */
int rc_worker_start(void);
/* Kills the worker if it is alive. Returns its wait status and the trial that it last named. */
int rc_worker_stop(int worker, int64_t *trial);
bool rc_worker_exists(int worker);
void rc_worker_name_trial(int64_t trial);

/* A worker with a message or a closed socket, or RC_NO_WORKER after `seconds` or a signal. */
int rc_worker_wait(double seconds);

/* `peer` is a worker or RC_PARENT. All return false when the other side has gone. */
bool rc_message_send(int peer, const void *data, size_t length);
bool rc_message_length(int peer, size_t *length);
bool rc_message_read(int peer, void *data, size_t length);

#endif
