/* What the LTE model phones know: the `radio_state` of a cell and of a group. radio.c makes and
 * frees both. */
#pragma once

#include "proto/lte/rrc.h"
#include "tools/nodeb/phones/group.h"
#include "tools/nodeb/phones/phone_set.h"

/* The two flags of a Paging message that announce a warning. */
enum warning_indication { ETWS_INDICATION, CMAS_INDICATION, WARNING_INDICATIONS };

struct lte_phones {
    /* Sets of phones. All are in one allocation, which begins with the first. */
    uint64_t *paged[WARNING_INDICATIONS]; /* those that have had the flag, and wait for SIB1 */
    uint64_t *reading[WARNING_SIBS];      /* those that look for the SIB in its SI windows */
    bool any_paged;                       /* if not, the sets in `paged` are empty */

    /* For each phone and SIB, how many SI windows come before the SIB's own, by the last SIB1 that
     * the phone read. 0 if that did not list the SIB. */
    uint8_t (*windows_before)[WARNING_SIBS];
    /* Each SIB's period and the windows' length, by the last SIB1 that any of the phones read. */
    uint32_t period_ms[WARNING_SIBS], window_ms;
    uint16_t sib11_message_id, sib11_serial; /* of the one SIB11 text that is being put together */
};

/* A cell's parameters, and its SIB1 as it is decoded once for all its phones. */
struct lte_reception {
    uint32_t nb;   /* nB, from the set-up message: the paging occasions in one cycle */
    bool has_sib1; /* one has come since the cell started, and the last could be decoded */
    struct lte_sib1 sib1;
    uint8_t encoded_sib1[SIB1_MAX_OCTETS]; /* the last, so that only a changed one is decoded */
    size_t encoded_sib1_octets;
};

static inline struct lte_reception *lte_reception_of(const struct sim_cell *cell)
{
    return cell->radio_state;
}

static inline struct lte_phones *lte_phones_of(const struct phone_group *group)
{
    return group->radio_state;
}
