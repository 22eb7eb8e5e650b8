#include "cbc_if/indications/warning_indication.h"

struct warning_indication *warning_indication_new(const struct exchange *exchange,
                                                  struct octets pdu)
{
    struct warning_indication *indication = NEW(struct warning_indication);
    *indication = (struct warning_indication){.pdu = octets_copy(pdu),
                                              .warning_id = exchange->warning_id,
                                              .requested_us = exchange->arrival_us,
                                              .message_id = exchange->message_id,
                                              .serial = exchange->serial};
    return indication;
}

size_t warning_indication_octets(const struct warning_indication *indication)
{
    return sizeof *indication + indication->pdu.size;
}

void warning_indication_free(struct warning_indication *indication)
{
    if (indication)
        free((void *)indication->pdu.data);
    free(indication);
}
