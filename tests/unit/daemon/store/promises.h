/* What the daemon of stored_rig.h has had in its cells and told its peers, kept apart from the
 * store. A daemon that starts is held to it. */
#pragma once

#include "tests/unit/daemon/store/stored_rig.h"

void promises_start(void);
void promises_end(void);

/* Returns the number of the state that the cells are in now. */
size_t promises_note_state(void);
void promises_note_answer(size_t state, bool said_stored);
void promises_note_restart_indicated(unsigned cells);
void promises_note_end(enum ending ending, bool disk_failed, bool mark_is_stuck);
/* The daemon ended before it was ready. */
void promises_note_failed_start(void);
/* Nothing in the store need have survived, but the CBC must be told so. */
void promises_excuse_damage(void);

/* Just after the store has been opened. */
void promises_check(void);
