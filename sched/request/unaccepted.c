#include "sched/request/unaccepted.h"

#include "sched/warning_list.h"

#define UNACCEPTED_MAX 16

void unaccepted_add(struct warning *warning)
{
    struct warning **link = &warning->network->unaccepted;
    if (warning->interface == INTERFACE_REST || !warning->count) { /* no copy will follow */
        warning_free(warning);
        return;
    }
    warning->next = *link;
    *link = warning;
    for (size_t kept = 0; *link && kept < UNACCEPTED_MAX; kept++)
        link = &(*link)->next;
    if (*link)
        warning_free(*link);
    *link = NULL;
}

void unaccepted_remove(struct warning *warning)
{
    struct warning **link = &warning->network->unaccepted;
    while (*link != warning)
        link = &(*link)->next;
    *link = warning->next;
}

void unaccepted_drop(const struct request *r)
{
    for (struct warning *w = r->network->unaccepted, *next; w; w = next) {
        next = w->next;
        if (r->operation == OPERATION_RESET ||
            message_same_but_for_update(&w->payload->message, &r->message)) {
            unaccepted_remove(w);
            warning_free(w);
        }
    }
}
