#include "sched/payload.h"

#include "sched/rat_ops.h"

struct payload *payload_new(const struct message *message)
{
    struct payload *payload = NEW(struct payload);
    payload->references = 1;
    payload->message = message_copy(message);
    payload->digest = text_digest(message->dcs, message->content);
    for (enum rat rat = 0; rat < RATS; rat++)
        rat_ops[rat]->encode(payload);
    return payload;
}

struct payload *payload_ref(struct payload *payload)
{
    if (payload)
        payload->references++;
    return payload;
}

void payload_unref(struct payload *payload)
{
    if (!payload || --payload->references > 0)
        return;
    for (enum rat rat = 0; rat < RATS; rat++)
        rat_ops[rat]->free_encodings(payload);
    message_free(&payload->message);
    free(payload);
}
