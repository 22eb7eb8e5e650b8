#include "cbc_if/faults/action.h"

const char *const fault_action_names[FAULT_ACTIONS] = {[FAULT_DROP] = "drop",
                                                       [FAULT_DELAY] = "delay",
                                                       [FAULT_REFUSE] = "refuse",
                                                       [FAULT_ALTER] = "alter",
                                                       [FAULT_ABORT] = "abort"};
