/* How much of what reached a listener has been read, for those who must judge a silent peer. */
#pragma once

#include "base/base.h"

/* All times are monotonic. Everything that arrived between `from_us` and `until_us` has been read,
 * or will be in the loop's next turn. Outside that period, a peer that seems silent may have sent
 * something that was lost or still waits here. */
struct read_coverage {
    int64_t from_us;  /* when the socket was last seen to have overflowed, or 0 */
    int64_t until_us; /* the present, unless reading is behind */
    /* When the retry budget last held back a retransmission to any peer, or 0. Until then, a peer
     * may have lacked a message through no fault of its own. */
    int64_t held_back_us;
};
