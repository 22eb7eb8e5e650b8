/* A disk that can fail, hang and lose power, under the real store and the real SQLite. It takes the
 * place of the C library's calls that read, change or sync the store's files. Each is one step. */
#pragma once

#include "base/base.h"

struct disk {
    char folder[64]; /* for the store. The crash note has another, which stands for the host's
                        memory */
    unsigned steps;  /* so far */

    /* From this step on and until `error` is cleared, calls fail. ENOSPC spares all but writes. */
    unsigned fail_from;
    int error;             /* an errno, or 0 */
    unsigned failed_calls; /* so far */

    /* The files are remembered as they are before this step, as if it had not returned yet. The
     * calls themselves go on. 0: never. */
    unsigned pause_at;
    bool paused;

    bool set_aside; /* the store has been renamed as damaged */
};
extern struct disk disk;

/* Empty and healthy. */
void disk_start(void);
void disk_end(void);
/* The step that paused has returned, and so have those after it. */
void disk_resume(void);
/* The process dies here: nothing that it does from now on will count. */
void disk_note_death(void);
/* Once the process has closed its files: puts them back as they were when it died. */
void disk_return_to_death(void);
/* Each sector, size and name that was not synced may or may not survive. The memory does not. */
void disk_cut_power(uint64_t *seed);
/* Whether a power cut could leave the mark of a clean stop. */
bool disk_may_keep_mark(void);
void disk_damage_store(void);
