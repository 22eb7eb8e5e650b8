/* At the start: decides whether what was loaded can be trusted, and restores it. */
#pragma once

#include "daemon/store/crash_note.h"

struct recovery {
    bool is_trusted;             /* the store has everything that was ever acknowledged */
    struct commit_status status; /* what this daemon goes on from */
};

/* First brings `loaded` up to date with the last daemon's crash note, if that left one. */
struct recovery recover(struct snapshot *loaded, const struct crash_note *note,
                        bool stopped_cleanly, struct network *network, struct history *history);
