/* The store's folder: its lock, the mark of a clean stop, and the descriptors of its files. Every
 * call blocks. A process has one such folder open at a time. */
#pragma once

#include <limits.h>

#include "base/problem.h"

struct state_folder {
    char store_path[PATH_MAX];
    uint64_t key;             /* a digest that differs from that of any other folder on the host */
    int fd;                   /* of the folder itself; it holds the lock */
    int store_fd, journal_fd; /* of SQLite's two files, or -1 */
    bool stopped_cleanly;     /* the last daemon left its mark: it stopped with everything stored */
    bool prepared;            /* the last state_folder_prepare() succeeded */
};

/* Makes and locks it, and changes nothing in it. After a failure too, close it. */
bool state_folder_open(struct state_folder *folder, const char *path, struct problem *problem);
/* Durably removes the mark, and opens the store's files for good. From then on SQLite is lent
 * these descriptors, so it needs no free one. Call it again if a file may have been moved. */
bool state_folder_prepare(struct state_folder *folder, struct problem *problem);
/* Call it only once nothing more will be acknowledged. */
bool state_folder_mark_clean_stop(struct state_folder *folder);
/* Renames a damaged store, so that a new one can take its place. On entry, `problem` says what the
 * damage is. */
bool state_folder_set_aside(struct state_folder *folder, struct problem *problem);
void state_folder_close(struct state_folder *folder);
