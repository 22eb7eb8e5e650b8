#include "cbc_if/protocols.h"

#include "cbc_if/s1ap/protocol.h"
#include "cbc_if/sabp/protocol.h"
#include "cbc_if/sbcap/protocol.h"

static const struct cbc_protocol *const protocols[INTERFACES] = {
    [INTERFACE_SABP] = &sabp_protocol,
    [INTERFACE_SBCAP] = &sbcap_protocol,
    [INTERFACE_S1AP] = &s1ap_protocol,
};

static const struct {
    enum interface to_cbcs;
    bool to_mmes;
} reporting_by_radio[] = {
    [RAT_UMTS] = {.to_cbcs = INTERFACE_SABP},
    [RAT_LTE] = {.to_cbcs = INTERFACE_SBCAP, .to_mmes = true},
};

const struct cbc_protocol *protocol_of(enum interface interface)
{
    return protocols[interface];
}

enum interface interface_to_cbcs(const struct cell *cell)
{
    return reporting_by_radio[cell->config.rat].to_cbcs;
}

bool reports_to_mmes(enum rat rat)
{
    return reporting_by_radio[rat].to_mmes;
}

void indication_encode(struct exchange *exchange, const struct indication *indication)
{
    struct ap_item *areas = new_zeroed(indication->count, sizeof *areas);
    for (size_t i = 0; i < indication->count; i++)
        areas[i].area = indication->areas[i];
    protocol_of(exchange->interface)->encode_indication(exchange, indication, areas);
    free(areas);
}
