/* What an injected fault does to a message. The store keeps these numbers, so a new one goes last.
 */
#pragma once

enum fault_action {
    FAULT_DROP,
    FAULT_DELAY,
    FAULT_REFUSE,
    FAULT_ALTER,
    FAULT_ABORT,
    FAULT_ACTIONS,
};

extern const char *const fault_action_names[FAULT_ACTIONS];
