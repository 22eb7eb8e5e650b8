#include "sched/result.h"

const char *const result_names[RESULTS] = {
    "done",          "duplicate",   "unknown_area",      "cell_down",
    "no_ctch",       "no_capacity", "too_many_warnings", "too_long",
    "key_in_use",    "not_found",   "nothing_to_send",   "enb_not_set_up",
    "injected_fault"};
const char *const result_texts[RESULTS] = {
    [RESULT_DONE] = "done",
    [RESULT_DUPLICATE] = "this identifier and serial are on the air already",
    [RESULT_UNKNOWN_AREA] = "no cell has this identity",
    [RESULT_CELL_DOWN] = "the cell is locked or its node is down",
    [RESULT_NO_CTCH] = "the cell has no CTCH to carry text",
    [RESULT_NO_CAPACITY] = "the channel cannot meet the repetition period",
    [RESULT_TOO_MANY] = "too many warnings are on the air",
    [RESULT_TOO_LONG] = "the content does not fit 64 segments (LTE) or 1246 octets (UMTS)",
    [RESULT_KEY_IN_USE] = "a message with this identifier and message code is on the air",
    [RESULT_NOT_FOUND] = "no such message is on the air",
    [RESULT_NOTHING_TO_SEND] = "the request has no primary notification and no text to broadcast",
    [RESULT_ENB_NOT_SET_UP] =
        "no MME had accepted the cell's eNB, so none could send it the warning",
    [RESULT_INJECTED_FAULT] = "an injected fault kept the request from the cell",
};
