/* Frames that did not go out as planned: taking back what was counted, and making it good. A
 * warning that had completed comes back on the air for that, unless a newer one displaces it. */
#pragma once

#include "sched/cell/cell.h"

/* These frames have lost their text blocks or, unless `is_text`, their other blocks. */
void cell_missed(struct cell *cell, frame_t first, frame_t last, bool is_text);

/* ---- For a radio's make_good(), which knows what phones have missed as a result ---- */

/* Sends the broadcasts again that had a block in these frames. */
void loss_resend_texts(struct cell *cell, frame_t first, frame_t last);
/* Likewise from `first` on, for the texts with a count that rely on this primary to wake phones. */
void loss_resend_texts_after(struct cell *cell, frame_t first, const struct message *primary);
/* Pages again for the warnings that were being paged in these frames. Returns their slots. */
slots_t loss_page_again(struct cell *cell, frame_t first, frame_t last);
