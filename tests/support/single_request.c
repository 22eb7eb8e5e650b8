#include "tests/support/single_request.h"

#include "proto/core/protocols.h"

struct findings found;
static uint64_t codes_seen;

uint64_t keep(const struct findings *findings)
{
    findings_free(&found);
    findings_merge(&found, findings);
    for (size_t i = 0; i < found.count; i++) { /* a detail that was cut short has no full stop */
        const char *detail = found.items[i].detail;
        assert_int_equal(detail[strlen(detail) - 1], '.');
    }
    codes_seen |= finding_bits(&found);
    return finding_bits(&found);
}

void assert_says_at(enum finding_code code, const char *words, const char *file, int line)
{
    const struct finding *f = findings_get(&found, code);
    if (f && (strstr(f->detail, words) || strcmp(f->clause, words) == 0))
        return;
    print_error("no \"%s\" in: %s\n", words, f ? f->detail : "(no such finding)");
    _fail(file, line);
}

uint64_t ask_in(const char *settings, enum interface interface, struct octets request)
{
    start_rig(settings, NETWORK);
    struct exchange x = {.interface = interface, .request = request, .arrival_us = rig->now_us};
    struct s1_state s1 = {network_node(&rig->network, "pws-enb"), .set_up = true};
    rig_handle(rig, &x, &s1);
    uint64_t bits = keep(&x.findings);
    if (rig->network.warnings)
        assert_int_equal(finding_bits(&rig->network.warnings->findings), bits);
    exchange_free(&x);
    return bits;
}

uint64_t ask(enum interface interface, struct octets request)
{
    return ask_in(SETTINGS, interface, request);
}

struct ap_pdu pdu;

void start_write(enum interface interface, struct message m)
{
    static struct ap_item own_sai;
    static struct message kept; /* the PDU points at its security information */
    kept = m;
    ap_start(&pdu, ap_protocol_named(interface_names[interface]), AP_INITIATING,
             interface == INTERFACE_S1AP ? S1AP_WRITE_REPLACE : 0);
    message_to_pdu(&kept, &pdu);
    own_sai.area = area_make(AREA_SAI, 0x00f110, 0x10001);
    if (interface == INTERFACE_SABP)
        ap_set_list(&pdu, AP_AREAS, &own_sai, 1);
}

void leave_out(enum ap_field field)
{
    pdu.present &= ~(UINT64_C(1) << field);
}

void set_areas(enum ap_field field, enum area_kind kind, const char *areas)
{
    static struct ap_item items[AP_FIELDS][8];
    char copy[200], *rest = copy;
    size_t count = 0;
    snprintf(copy, sizeof copy, "%s", areas);
    while (rest)
        assert_true(area_parse(kind, strsep(&rest, " "), &items[field][count++].area));
    ap_set_list(&pdu, field, items[field], count);
}

uint64_t send_in(const char *settings)
{
    enum interface interface = pdu.protocol == &sabp    ? INTERFACE_SABP
                               : pdu.protocol == &sbcap ? INTERFACE_SBCAP
                                                        : INTERFACE_S1AP;
    struct octets encoded = ap_encode_new(&pdu);
    assert_true(encoded.size > 0);
    uint64_t bits = ask_in(settings, interface, encoded);
    free((void *)encoded.data);
    return bits;
}

uint64_t send_pdu(void)
{
    return send_in(SETTINGS);
}

uint64_t write_by(enum interface interface, struct message m)
{
    start_write(interface, m);
    return send_pdu();
}

uint64_t write_by_rest(struct message m, const char *cells)
{
    start_rig(SETTINGS, NETWORK);
    return rig_request(rig, OPERATION_WRITE, m, cells, -1).findings;
}

struct message etws(uint16_t id, uint16_t warning_type)
{
    struct message m = primary(id, 1);
    m.warning_type = warning_type;
    return m;
}

struct message cmas(void)
{
    return text(4371, 1, 1, 60, 5);
}

bool bars_pass(void)
{
    bool barred = false;
    for (size_t i = 0; i < found.count; i++)
        barred |= finding_kinds[found.items[i].code].bars_pass;
    return barred;
}

void run_cases(const struct CMUnitTest *cases, size_t count)
{
    codes_seen = 0;
    for (size_t i = 0; i < count; i++) {
        cases[i].test_func(NULL);
        cases[i].teardown_func(NULL);
    }
}

void assert_codes_seen(enum finding_code first, enum finding_code end)
{
    for (enum finding_code code = first; code < end; code++)
        if (!(codes_seen >> code & 1))
            fail_msg("no case has earned %s", finding_kinds[code].name);
}
