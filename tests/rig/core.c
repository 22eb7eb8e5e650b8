/* The rig's CBC and MME: requests as PDUs, and the indications that the daemon owes them. */
#include "tests/rig/rig.h"

#include <time.h>

#include "cbc_if/indications/change_list.h"
#include "cbc_if/protocols.h"
#include "proto/core/protocols.h"
#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"
#include "proto/core/write_request.h"
#include "sched/warning_list.h"

#define NAMED_CELLS_MAX 16

static uint8_t procedure_of(const struct asking *asking)
{
    if (asking->interface == INTERFACE_SABP)
        return asking->stop ? SABP_KILL : SABP_WRITE_REPLACE;
    if (asking->interface == INTERFACE_SBCAP)
        return asking->stop ? SBCAP_STOP : SBCAP_WRITE_REPLACE;
    return asking->stop ? S1AP_KILL : S1AP_WRITE_REPLACE;
}

struct octets rig_encode(struct rig *rig, const struct asking *asking)
{
    struct ap_item areas[NAMED_CELLS_MAX];
    size_t count = 0;
    char names[256], *rest = names;
    snprintf(names, sizeof names, "%s", asking->cells);
    while (rest) {
        const struct cell *cell = must(network_cell(&rig->network, strsep(&rest, " ")));
        areas[count++] = (struct ap_item){.area = cell->config.id};
    }
    struct ap_pdu pdu;
    ap_start(&pdu, ap_protocol_named(interface_names[asking->interface]), AP_INITIATING,
             procedure_of(asking));
    message_to_pdu(&asking->message, &pdu);
    ap_set_list(&pdu, AP_AREAS, areas, count);
    if (asking->interface == INTERFACE_SABP && (asking->stop || asking->old_serial))
        ap_set(&pdu, AP_OLD_SERIAL)->number =
            asking->stop ? asking->message.serial : asking->old_serial;
    if (asking->interface == INTERFACE_SBCAP && asking->enb)
        ap_set(&pdu, AP_ENB)->number =
            cell_enb(&network_node(&rig->network, asking->enb)->cells[0]->config);
    return ap_encode_new(&pdu);
}

void rig_handle(struct rig *rig, struct exchange *x, struct s1_state *s1)
{
    if (x->interface == INTERFACE_S1AP)
        s1ap_handle(&rig->services, x, s1);
    else if (x->interface == INTERFACE_SABP)
        sabp_handle(&rig->services, x);
    else
        sbcap_handle(&rig->services, x,
                     rig->config->sbcap_count ? rig->config->sbcaps->indication_cells
                                              : INDICATION_CELLS_DEFAULT);
}

struct outcome rig_ask(struct rig *rig, struct asking asking)
{
    struct exchange x = {.interface = asking.interface,
                         .request = rig_encode(rig, &asking),
                         .arrival_us = rig->now_us};
    struct node *enb = asking.enb ? network_node(&rig->network, asking.enb) : NULL;
    rig_handle(rig, &x, &(struct s1_state){enb, .set_up = true});
    REQUIRE(x.answer_count > 0);
    struct outcome outcome = {.findings = finding_bits(&x.findings),
                              .warning = warning_find(&rig->network, x.warning_id)};
    free((void *)x.request.data);
    exchange_free(&x);
    return outcome;
}

/* The rig keeps debts only in the cells, as the store does. Each indication arrives at once. */
bool rig_indicate(struct rig *rig, enum interface interface, const char *enb,
                  struct indication *indication)
{
    const struct node *node = network_node(&rig->network, enb);
    struct change_list changes = {.network = &rig->network, .interface = interface};
    for (int on_air = 0; on_air <= 1 && !changes.count; on_air++)
        for (size_t i = 0; i < node->cell_count; i++)
            if (node->cells[i]->indications_owed & owed_bit(interface) &&
                node->cells[i]->on_air == on_air)
                change_list_add(&changes, node->cells[i]);
    if (!changes.count)
        return false;
    struct indication_set set;
    REQUIRE(change_list_note_arrival(
        &changes, change_list_read(&changes, 0, changes.last_number, INDICATION_CELLS_MAX, &set),
        rig->now_us));
    change_list_free(&changes);
    const struct indication *owed =
        &set.indications[set.indications[INDICATION_FAILURE].count ? INDICATION_FAILURE
                                                                   : INDICATION_DATA_LOST];
    struct exchange x = {.interface = interface, .arrival_us = rig->now_us};
    indication_encode(&x, owed);
    struct expected_reload *reload =
        owed->restart ? reload_expect(owed, interface, ++rig->indications) : NULL;
    if (reload) {
        reload_start(&rig->reloads, reload, rig->now_us);
        reload_resolve(reload, true);
    }

    struct decoded_pdu *in =
        ap_decode_new(ap_protocol_named(interface_names[interface]), x.answers[0]);
    const struct ap_value *areas = &in->pdu.value[AP_AREAS];
    REQUIRE(in->status == AP_OK);
    indication->restart =
        in->pdu.procedure == (interface == INTERFACE_SBCAP ? SBCAP_RESTART : S1AP_RESTART);
    for (indication->count = 0; indication->count < areas->count; indication->count++)
        indication->cells[indication->count] =
            network_area(&rig->network, areas->items[indication->count].area, &(size_t){0})->cell;
    free(in);
    exchange_free(&x);
    return true;
}

struct message rig_sign(const struct rig *rig, struct message m)
{
    struct tm t;
    gmtime_r(&(time_t){(rig->now_us + rig->simulator.unix_offset_us) / SECOND_US}, &t);
    const int fields[] = {t.tm_year % 100, t.tm_mon + 1, t.tm_mday, t.tm_hour,
                          t.tm_min,        t.tm_sec,     0};
    m.has_security = true;
    memset(m.security, 0x5a, sizeof m.security);
    for (size_t i = 0; i < COUNT(fields); i++)
        m.security[i] = (uint8_t)(fields[i] % 10 << 4 | fields[i] / 10);
    return m;
}
