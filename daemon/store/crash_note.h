/* A note for the next daemon, in case this one crashes: it says whether the store has everything
 * that was acknowledged. It is a small file in memory, where a failing disk cannot get in the way,
 * so it outlasts the process but not the host. The loop writes it before it answers. A daemon that
 * finds neither a note nor the mark of a clean stop does not trust the store. */
#pragma once

#include <limits.h>

#include "base/problem.h"
#include "daemon/store/active_ranges.h"

/* Commits are named by their numbers. The store's file has the number of its last commit. */
struct commit_status {
    uint64_t stored_commit;  /* the last that is known to have succeeded */
    uint64_t needed_commit;  /* the first that has everything that was acknowledged */
    uint64_t latest_commit;  /* the last that was begun */
    int64_t clock_offset_us; /* the store's clock minus the monotonic clock */
    /* The last that was given out without being stored. REST makes serial numbers from it. */
    uint64_t last_warning_id;
};

/* Whether something that was acknowledged may not be on disk. */
static inline bool commits_are_behind(const struct commit_status *status)
{
    return status->stored_commit < status->needed_commit;
}

struct crash_note {
    char path[PATH_MAX];
    int fd; /* -1 if there is nowhere to keep the note */
    /* The start of the file, octet for octet. */
    struct crash_note_head {
        uint64_t layout; /* the version of the file's layout, or 0 if there is no note */
        struct commit_status status;
        uint64_t ranges_offset; /* octets before the active ranges, or 0 if they are not noted */
        uint64_t range_count;
    } head;
};

/* False if there is nowhere to keep it. The other calls then do nothing. */
bool crash_note_open(struct crash_note *note, uint64_t folder_key, struct problem *problem);
/* What the last daemon noted, or NULL if it left no note. */
const struct commit_status *crash_note_status(const struct crash_note *note);
/* False if it noted no ranges. Either way, the caller frees the items. */
bool crash_note_read_ranges(const struct crash_note *note, struct active_ranges *ranges);
/* Ranges are kept only while the commits are behind. NULL leaves those that were noted before. */
void crash_note_write(struct crash_note *note, struct commit_status status,
                      const struct active_ranges *ranges);
void crash_note_close(struct crash_note *note, bool delete_file);
