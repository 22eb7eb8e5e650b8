/* The store's SQLite file. Every call blocks, so none belongs on a running loop. */
#pragma once

#include "daemon/store/batch.h"
#include "daemon/store/state_folder.h"

struct database {
    struct state_folder folder;
    struct sqlite3 *db;
    bool is_current; /* as it was loaded: in today's format. Else the first batch must be whole */
};

/* Locks the folder and loads it. A damaged file is set aside, and gives nothing. False, with the
 * file untouched, if the folder is in use or cannot be read, or the file is from a newer pwsd. */
bool database_open(struct database *database, const char *folder, struct batch *loaded,
                   struct problem *problem);
/* All of it, durably, or none. After a failure the next batch must be whole. */
bool database_write(struct database *database, const struct batch *batch, struct problem *problem);
void database_close(struct database *database);
