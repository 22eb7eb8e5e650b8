/* The store's SQLite file. Every call blocks, so none belongs on a running loop. */
#pragma once

#include "daemon/store/snapshot.h"
#include "daemon/store/state_folder.h"

struct database {
    struct state_folder folder;
    struct sqlite3 *db;      /* NULL until the file is first used, and after a failure */
    bool has_current_format; /* when it was loaded. If not, the first snapshot must be whole */
};

/* Locks the folder and loads the file. A damaged file is set aside, and nothing is loaded. Returns
 * false, with the file untouched, if the folder is in use or cannot be read, or the file is from a
 * newer pwsd. */
bool database_open(struct database *database, const char *folder, struct snapshot *loaded,
                   struct problem *problem);
/* Writes all of the snapshot durably, or none. After a failure the next snapshot must be whole. */
bool database_write(struct database *database, const struct snapshot *snapshot,
                    struct problem *problem);
void database_close(struct database *database);
