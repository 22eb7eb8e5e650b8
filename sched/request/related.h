/* What earlier warnings mean for a request, beyond those that a cell has on the air. */
#pragma once

#include "sched/request/request.h"

/* Fills in request->related. */
void related_collect(struct request *request);

/* The warning that a write is one more copy or a reload of, or NULL. It needs the request's cells,
 * and not its related warnings. */
struct warning *related_to_join(const struct request *request);

/* Whether a kill, reset or replace with this serial number is about the warning, in this cell. */
bool request_names(const struct request *request, const struct warning *warning,
                   const struct cell *cell, uint16_t serial);
/* On some radios, a primary without text keeps its key after paging, for as long as it is listed,
 * so that the CBC can replace it with its text. NULL if the cell has none with this serial's key.
 */
struct warning *related_kept_primary(const struct request *request, const struct cell *cell,
                                     uint16_t serial);
/* The request has stopped this message in the cell: no key stays, and no reload is due. */
void related_release(const struct request *request, const struct cell *cell, uint16_t serial,
                     enum record_state why);
/* The latest primary that woke the cell's phones for the request's text, or NULL. */
const struct cell_record *related_primary(const struct request *request, const struct cell *cell);
