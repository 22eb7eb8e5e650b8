/* A peer's name is its address and port. If pwsd plays several eNBs or MMEs, " to " and the name of
 * the one that has this peer follow. The history keeps the name, so all else is read from that. */
#pragma once

#include "base/base.h"

struct peer_name_parts {
    char host[PEER_SIZE]; /* without brackets */
    char port[PEER_SIZE];
    char own_name[PEER_SIZE];
};

/* `own_name` may be empty. */
void peer_name_format(char name[PEER_SIZE], const char *address, const char *own_name);
/* A part that the name lacks is empty. */
struct peer_name_parts peer_name_split(const char *name);
/* Whether the name has each part that `pattern` has. */
bool peer_name_matches(const char *name, const struct peer_name_parts *pattern);
