#include "cbc_if/sbcap/correction.h"

#include "cbc_if/procedures/errors.h"
#include "proto/core/sbcap.h"
#include "sched/warning_list.h"

/* What an indication is compared with. */
struct comparison {
    const struct warning_indication *indication;
    const struct network *network;
    struct warning *warning; /* NULL if it is no longer listed */
    uint64_t changed_after;
};

static bool may_have_changed(const struct comparison *with, const struct cell *cell)
{
    return !with->changed_after || cell->toward_cbcs.change_number > with->changed_after;
}

static bool is_broadcasting(const struct comparison *with, const struct cell *cell)
{
    return cell->on_air &&
           cell_find(cell, with->indication->message_id, with->indication->serial, false);
}

/* A cell that has sent all that was asked of it did have the warning scheduled. */
static bool is_scheduled(const struct comparison *with, const struct cell *cell)
{
    const struct cell_record *record = with->warning ? warning_record(with->warning, cell) : NULL;
    return is_broadcasting(with, cell) || (record && record->state == RECORD_COMPLETED);
}

/* The Broadcast Scheduled Area List says that its cells have the warning. The Cancelled and the
 * Empty Area List say that theirs have not. */
static bool still_belongs_in(const struct comparison *with, enum ap_field list, area_t area)
{
    bool says_scheduled = list == AP_COMPLETED;
    size_t count;
    const struct index_row *rows = network_area(with->network, area, &count);
    if (count == 0) /* it has left the cell list */
        return !says_scheduled;
    for (size_t i = 0; i < count; i++) {
        const struct cell *cell = rows[i].cell;
        if (!may_have_changed(with, cell))
            continue;
        bool is_true = says_scheduled ? is_scheduled(with, cell) : !is_broadcasting(with, cell);
        if (!is_true)
            return false;
    }
    return true;
}

enum correction warning_indication_correct(struct warning_indication *indication,
                                           const struct network *network, uint64_t changed_after)
{
    static const enum ap_field lists[] = {AP_COMPLETED, AP_CANCELLED, AP_EMPTY_ENBS};
    const struct comparison with = {indication, network,
                                    warning_find(network, indication->warning_id), changed_after};
    struct decoded_pdu *in = ap_decode_new(&sbcap, indication->pdu);
    struct ap_pdu out;
    answer_start(&out, in, AP_INITIATING);
    size_t count_before = 0, count_after = 0;
    for (size_t i = 0; i < COUNT(lists); i++) {
        const struct ap_value *list = &in->pdu.value[lists[i]];
        size_t kept = 0;
        for (size_t j = 0; j < list->count; j++)
            if (still_belongs_in(&with, lists[i], list->items[j].area))
                list->items[kept++] = list->items[j];
        ap_set_list(&out, lists[i], list->items, kept);
        count_before += list->count;
        count_after += kept;
    }
    if (count_after < count_before) {
        struct octets corrected = ap_encode_new(&out);
        free((void *)indication->pdu.data);
        indication->pdu = corrected;
    }
    free(in);
    if (count_after == count_before)
        return CORRECTION_NONE;
    return count_after ? CORRECTION_PARTIAL : CORRECTION_EMPTIED;
}
