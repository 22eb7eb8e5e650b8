/* What one request shows by itself: a case for each code, and that correct requests earn none. */
#include "proto/ap_message.h"
#include "proto/s1ap.h"
#include "proto/sabp.h"
#include "proto/sbcap.h"
#include "sched/message_findings.h"
#include "tests/unit/support.h"

#define NETWORK UMTS_CELL UMTS_CELL_2 VECTOR_ENB "far,lte,far-enb,001-01,,,3,0x19C01,,\n"
#define SETTINGS "[nodeb]\nphones = none\n"

/* The findings of the last request. */
static struct findings found;
static uint64_t codes_seen;

static uint64_t keep(const struct findings *findings)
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

static void assert_says_at(enum finding_code code, const char *words, const char *file, int line)
{
    const struct finding *f = findings_get(&found, code);
    if (f && (strstr(f->detail, words) || strcmp(f->clause, words) == 0))
        return;
    print_error("no \"%s\" in: %s\n", words, f ? f->detail : "(no such finding)");
    _fail(file, line);
}
/* The words are part of the detail, or are the whole clause. */
#define assert_says(code, words) assert_says_at(FINDING_##code, words, __FILE__, __LINE__)

/* Each request meets a fresh network, so that none earns a finding from the ones before it. */
static uint64_t ask_in(const char *settings, enum interface interface, struct octets request)
{
    start_rig(settings, NETWORK);
    struct exchange x = {.interface = interface, .request = request, .arrival_us = rig->now_us};
    struct s1_state s1 = {network_node(&rig->network, "pws-enb"), .set_up = true};
    if (interface == INTERFACE_S1AP)
        s1ap_handle(&rig->core, &x, &s1);
    else
        (interface == INTERFACE_SABP ? sabp_handle : sbcap_handle)(&rig->core, &x);
    uint64_t bits = keep(&x.findings);
    if (rig->network.warnings)
        assert_int_equal(finding_bits(&rig->network.warnings->findings), bits);
    exchange_free(&x);
    return bits;
}

static uint64_t ask(enum interface interface, struct octets request)
{
    return ask_in(SETTINGS, interface, request);
}

/* ---- Requests from a message ---- */

static struct ap_pdu pdu;

static void start_write(enum interface interface, struct message m)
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

static void leave_out(enum ap_field field)
{
    pdu.present &= ~(UINT64_C(1) << field);
}

/* The text is areas of one kind with spaces between. */
static void set_areas(enum ap_field field, enum area_kind kind, const char *areas)
{
    static struct ap_item items[AP_FIELDS][8];
    char copy[200], *rest = copy;
    size_t count = 0;
    snprintf(copy, sizeof copy, "%s", areas);
    while (rest)
        assert_true(area_parse(kind, strsep(&rest, " "), &items[field][count++].area));
    ap_set_list(&pdu, field, items[field], count);
}

static uint64_t send_in(const char *settings)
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

static uint64_t send_pdu(void)
{
    return send_in(SETTINGS);
}

static uint64_t write_by(enum interface interface, struct message m)
{
    start_write(interface, m);
    return send_pdu();
}

static uint64_t write_by_rest(struct message m, const char *cells)
{
    start_rig(SETTINGS, NETWORK);
    return rig_request(rig, OPERATION_WRITE, m, cells, -1).findings;
}

static struct message etws(uint16_t id, uint16_t warning_type)
{
    struct message m = primary(id, 1);
    m.warning_type = warning_type;
    return m;
}

static struct message cmas(void)
{
    return text(4371, 1, 1, 60, 5);
}

TEST(identifiers)
{
    const uint16_t allowed[] = {0, 999, 1003, 4096, 4359, 4370, 4422, 6400, 0xa000, 0xafff};
    const uint16_t reserved[] = {1004, 4095, 4360, 4369, 4423, 6399, 6401, 0x9fff, 0xb000, 0xffff};
    for (size_t i = 0; i < COUNT(allowed); i++) {
        assert_int_equal(write_by(INTERFACE_SBCAP, text(allowed[i], 1, 1, 60, 5)), 0);
        assert_int_equal(write_by(INTERFACE_SBCAP, text(reserved[i], 1, 1, 60, 5)),
                         FOUND(RESERVED_IDENTIFIER));
    }
    assert_says(RESERVED_IDENTIFIER, "65535 (0xFFFF)");
}

TEST(warning_types)
{
    for (unsigned id = 0; id < WARNING_TYPES; id++)
        for (unsigned type = 0; type < WARNING_TYPES; type++)
            assert_int_equal(write_by(INTERFACE_SABP, etws(4352 + id, type << WARNING_TYPE_SHIFT)),
                             id == type ? 0 : FOUND(TYPE_MISMATCH));
    write_by(INTERFACE_S1AP, etws(4353, 0x0780));
    assert_says(TYPE_MISMATCH, "4353 means \"tsunami\", but the Warning Type is \"test\"");
    assert_says(TYPE_MISMATCH, "discard");
    assert_int_equal(write_by(INTERFACE_SABP, etws(4370, 0x0180)), FOUND(TYPE_NOT_ETWS));
    assert_int_equal(write_by(INTERFACE_SABP, etws(0xa004, 0x0180)), 0);
    assert_int_equal(write_by(INTERFACE_SABP, etws(4413, 0x0180)), 0);
    assert_int_equal(write_by(INTERFACE_SBCAP, etws(4356, 0x0b80)), FOUND(RESERVED_TYPE));
    assert_int_equal(write_by(INTERFACE_SBCAP, etws(4352, 0x0003)), FOUND(SPARE_BITS));
    assert_says(SPARE_BITS, "TS 23.041 9.3.24");
}

TEST(the_concurrent_indicator_and_timing)
{
    struct message alone = cmas(), concurrent = text(4352, 1, 1, 60, 5);
    alone.concurrent = false;
    concurrent.concurrent = true;
    assert_int_equal(write_by(INTERFACE_SBCAP, alone), FOUND(CMAS_NOT_CONCURRENT));
    assert_int_equal(write_by(INTERFACE_SABP, alone), 0);
    assert_int_equal(write_by_rest(alone, "u1"), 0);
    assert_int_equal(write_by(INTERFACE_S1AP, concurrent), FOUND(ETWS_CONCURRENT));
    assert_int_equal(write_by(INTERFACE_SBCAP, text(4371, 1, 1, 0, 2)), FOUND(NO_BROADCAST));
    assert_says(NO_BROADCAST, "Repetition Period is 0");
    assert_int_equal(write_by(INTERFACE_SBCAP, text(4352, 1, 1, 5, 0)), FOUND(NO_BROADCAST));
    assert_says(NO_BROADCAST, "Requested is 0");

    assert_int_equal(write_by(INTERFACE_SBCAP, text(4371, 1, 1, 4096, 2)), 0); /* by IE 21 */
    assert_int_equal(write_by(INTERFACE_SABP, text(4371, 1, 1, 4096, 2)), 0);
    start_write(INTERFACE_SBCAP, cmas());
    ap_set(&pdu, AP_PERIOD)->number = 4096;
    assert_int_equal(send_pdu(), FOUND(FORBIDDEN_VALUE));
    assert_says(FORBIDDEN_VALUE, "TS 29.168 4.4.5");
    start_write(INTERFACE_SABP, cmas());
    ap_set(&pdu, AP_CATEGORY)->number = SABP_DEFAULT;
    assert_int_equal(send_pdu(), FOUND(FORBIDDEN_VALUE));
    assert_says(FORBIDDEN_VALUE, "Category");
}

TEST(security_information)
{
    struct message m = etws(4352, 0x0180);
    m.has_security = true;
    assert_int_equal(write_by(INTERFACE_SBCAP, m), FOUND(SECURITY_SENT));
    assert_says(SECURITY_SENT, "TS 23.041 9.1.3.4.2");
    leave_out(AP_WARNING_TYPE);
    assert_int_equal(send_pdu(), FOUND(SECURITY_WITHOUT_PRIMARY) | FOUND(NOTHING_TO_SEND));
    assert_int_equal(write_by_rest(m, "l1"), FOUND(SECURITY_SENT));
    assert_int_equal(write_by_rest(m, "l1 u1"), 0);
    assert_int_equal(write_by(INTERFACE_SABP, m), 0);
    assert_int_equal(send_in(SETTINGS PROFILE "procedure = current\n"), FOUND(SECURITY_SENT));
    assert_says(SECURITY_SENT, "TS 23.041 9.1.3.3");
    start_write(INTERFACE_SABP, with_text(m, 1, 60, 5));
    leave_out(AP_PAGING);
    leave_out(AP_WARNING_TYPE);
    assert_int_equal(send_pdu(), FOUND(SECURITY_WITHOUT_PRIMARY));
}

static bool bars_pass(void)
{
    bool barred = false;
    for (size_t i = 0; i < found.count; i++)
        barred |= finding_kinds[found.items[i].code].bars_pass;
    return barred;
}

TEST(ies_that_belong_together_bar_a_pass_only_if_a_half_is_lost)
{
    const struct {
        enum interface interface;
        bool primary, text;
        enum ap_field absent;
        bool barred;
        uint64_t findings;
    } cases[] = {
        {INTERFACE_SBCAP, true, true, AP_DCS, true, FOUND(HALF_OF_TEXT)},
        {INTERFACE_S1AP, false, true, AP_CONTENT, true, FOUND(HALF_OF_TEXT)},
        {INTERFACE_SBCAP, true, true, AP_CONTENT, false, FOUND(UNUSED_IE)},
        {INTERFACE_S1AP, true, false, AP_WARNING_TYPE, true, FOUND(NOTHING_TO_SEND)},
        {INTERFACE_SABP, true, true, AP_PAGING, true, FOUND(HALF_OF_PAGING)},
        {INTERFACE_SABP, true, true, AP_WARNING_TYPE, false, FOUND(PAGING_WITHOUT_TYPE)},
        {INTERFACE_SABP, false, false, AP_PAGING, true, FOUND(NOTHING_TO_SEND)},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct message m = etws(4352, 0x0180);
        m.has_primary = cases[i].primary;
        start_write(cases[i].interface, cases[i].text ? with_text(m, 1, 60, 5) : m);
        leave_out(cases[i].absent);
        assert_int_equal(send_pdu(), cases[i].findings);
        assert_int_equal(bars_pass(), cases[i].barred);
    }
}

TEST(coordinates)
{
#define CIRCLE "3028b2beb38d91600140"
#define TRIANGLE "204c0000000000000000000000000000000000"
    const char *const good[] = {CIRCLE, ("100c1e" TRIANGLE CIRCLE), "f00c00"};
    const char *const bad[] = {"30",   "3028b2be", "3000",       "3024b2beb38d916001",
                               "1008", "200c00",   (CIRCLE "00")};
    struct message m = cmas();
    for (size_t i = 0; i < COUNT(good); i++) {
        m.coordinates = from_hex(good[i]);
        assert_int_equal(write_by(INTERFACE_SBCAP, m), 0);
    }
    for (size_t i = 0; i < COUNT(bad); i++) {
        m.coordinates = from_hex(bad[i]);
        assert_int_equal(write_by(INTERFACE_SBCAP, m), FOUND(INVALID_COORDINATES));
    }
    assert_says(INVALID_COORDINATES, "at octet 11");
}

/* ---- Content ---- */

static uint8_t content[CBS_DATA_MAX + 1];

static uint8_t *page_at(size_t index)
{
    return content + cbs_data_size(index);
}

static void put_septets(uint8_t *out, size_t first, const char *ascii)
{
    for (size_t bit = 0; bit < 7 * strlen(ascii); bit++) {
        size_t at = 7 * first + bit;
        out[at / 8] &= (uint8_t) ~(1U << at % 8);
        out[at / 8] |= (uint8_t)((ascii[bit / 7] >> bit % 7 & 1) << at % 8);
    }
}

/* Makes this the last page. `cr` pads it rightly, and otherwise with zeros. */
static void gsm7_page(size_t index, const char *ascii, bool cr)
{
    uint8_t *page = memset(page_at(index), 0, CBS_PAGE_OCTETS);
    for (size_t i = 0; cr && i < CBS_PAGE_SEPTETS; i++)
        put_septets(page, i, "\r");
    put_septets(page, 0, ascii);
    page[CBS_PAGE_OCTETS] = (uint8_t)howmany(7 * strlen(ascii), 8);
    content[0] = (uint8_t)(index + 1);
}

/* Makes this the last page, padded as UCS-2. */
static void hex_page(size_t index, const char *hex)
{
    uint8_t *page = page_at(index);
    for (size_t i = 0; i < CBS_PAGE_OCTETS; i++)
        page[i] = i % 2 ? CBS_CR : 0;
    page[CBS_PAGE_OCTETS] = (uint8_t)hex_parse(hex, page, CBS_PAGE_OCTETS);
    content[0] = (uint8_t)(index + 1);
}

static struct message with_content(uint16_t id, uint8_t dcs, size_t size)
{
    struct message m = text(id, 1, 1, 60, 5);
    m.dcs = dcs;
    m.content = (struct octets){content, size};
    return m;
}

static uint64_t write_pages(uint8_t dcs)
{
    return write_by(INTERFACE_SBCAP, with_content(4371, dcs, cbs_data_size(content[0])));
}

static void assert_shown(uint8_t dcs, const char *expected)
{
    char shown[CBS_TEXT_SIZE];
    struct octets pages = {content, cbs_data_size(content[0])};
    assert_true(cbs_decode(dcs, pages, shown) && cbs_can_show(dcs, pages));
    assert_string_equal(shown, expected);
}

TEST(page_count_and_sizes)
{
    gsm7_page(0, "Flood", true);
    assert_int_equal(write_by(INTERFACE_SABP, with_content(4371, 1, 83)), FOUND(INVALID_PAGES));
    assert_says(INVALID_PAGES, "83 octets, but its page count of 1 calls for 84");
    assert_int_equal(write_by(INTERFACE_SABP, with_content(4371, 1, 85)), FOUND(CONTENT_SIZE));
    assert_true(cbs_can_show(1, (struct octets){content, 85}) && !bars_pass());
    page_at(0)[CBS_PAGE_OCTETS] = 93;
    assert_int_equal(write_pages(1), FOUND(INVALID_PAGES));
    assert_says(INVALID_PAGES, "page 1 is 93");
    content[0] = 0;
    assert_int_equal(write_pages(1), FOUND(INVALID_PAGES));
    assert_true(!cbs_can_show(1, (struct octets){content, 1}) && bars_pass());
    content[0] = 16;
    assert_int_equal(write_by(INTERFACE_SABP, with_content(4371, 1, 84)), FOUND(INVALID_PAGES));
    assert_says(INVALID_PAGES, "16 pages");
}

TEST(lengths)
{
    gsm7_page(0, "Leave the coast now", true);
    page_at(0)[CBS_PAGE_OCTETS] = 16; /* rounded down */
    assert_int_equal(write_pages(1), FOUND(TEXT_BEYOND_LENGTH));
    page_at(0)[CBS_PAGE_OCTETS] = 5;
    assert_int_equal(write_pages(1), FOUND(TEXT_BEYOND_LENGTH));
    page_at(0)[CBS_PAGE_OCTETS] = 82;
    assert_int_equal(write_pages(1), FOUND(PAGE_LENGTH));
    assert_says(PAGE_LENGTH, "74 padding characters");

    hex_page(0, "6d256ce2");
    page_at(0)[CBS_PAGE_OCTETS] = 2; /* characters, not octets */
    assert_int_equal(write_pages(0x48), FOUND(TEXT_BEYOND_LENGTH));
    page_at(0)[CBS_PAGE_OCTETS] = 5;
    assert_int_equal(write_pages(0x48), FOUND(PAGE_LENGTH));
    assert_says(PAGE_LENGTH, "odd octet");
    hex_page(0, "6d250000");
    assert_int_equal(write_pages(0x48), FOUND(PAGE_LENGTH));

    gsm7_page(0, "Flood", true);
    gsm7_page(1, "", true);
    assert_int_equal(write_pages(1), FOUND(EMPTY_PAGE));
    assert_says(EMPTY_PAGE, "Page 2 of 2");
}

TEST(padding)
{
    gsm7_page(0, "Flood", false);
    assert_int_equal(write_pages(1), FOUND(WRONG_PADDING));
    assert_int_equal(write_by_rest(with_content(4371, 1, 84), NULL), 0); /* as `pages` are padded */
    page_at(0)[CBS_PAGE_OCTETS] = 82;
    assert_int_equal(write_pages(1), FOUND(PADDING_SHOWN));
    assert_says(PADDING_SHOWN, "88 septets");

    gsm7_page(0, "Tsunami", false);
    assert_shown(1, "Tsunami@");
    assert_int_equal(write_pages(1), FOUND(PADDING_SHOWN) | FOUND(WRONG_PADDING));
    assert_says(PADDING_SHOWN, "7 characters of page 1");
    gsm7_page(0, "Tsunami", true);
    assert_int_equal(write_pages(1), 0);
    page_at(0)[CBS_PAGE_OCTETS - 1] |= 0x68;
    assert_int_equal(write_pages(1), FOUND(SPARE_BITS));

    hex_page(0, "6d25");
    memset(page_at(0) + 2, 0, CBS_PAGE_OCTETS - 2);
    assert_int_equal(write_pages(0x48), FOUND(WRONG_PADDING));
}

TEST(text_packed_across_pages)
{
    const char *words = "A large wave is on its way to the coast. Leave the beach and the harbour "
                        "at once, go to high ground, and stay there until you are told it is safe.";
    /* Each start puts another character across the end of page 1. */
    for (size_t start = 0; start < 12; start++) {
        uint8_t stream[2 * CBS_PAGE_OCTETS] = {0};
        put_septets(stream, 0, words + start);
        content[0] = 2;
        memcpy(page_at(0), stream, CBS_PAGE_OCTETS);
        memcpy(page_at(1), stream + CBS_PAGE_OCTETS, CBS_PAGE_OCTETS);
        page_at(0)[CBS_PAGE_OCTETS] = CBS_PAGE_OCTETS;
        page_at(1)[CBS_PAGE_OCTETS] = (uint8_t)(howmany(7 * strlen(words + start), 8) - 82);
        assert_int_equal(write_pages(1), FOUND(PACKED_ACROSS_PAGES));
    }
}

TEST(characters_split_between_pages)
{
    gsm7_page(0, "It costs 5\x1b", true);
    gsm7_page(1, "\x65 each", true);
    assert_int_equal(write_pages(1), FOUND(SPLIT_CHARACTER));
    hex_page(0, "6d25d83c");
    hex_page(1, "df0a6ce2");
    assert_int_equal(write_pages(0x48), FOUND(SPLIT_CHARACTER));
    assert_says(SPLIT_CHARACTER, "Character 2 of page 1 is U+D83C");
}

TEST(language_prefixes)
{
    gsm7_page(0, "en\rFlood", true);
    assert_int_equal(write_pages(0x10), 0);
    gsm7_page(1, "Flood", true);
    assert_shown(0x10, "Floodod");
    assert_int_equal(write_pages(0x10), FOUND(LANGUAGE_MISSING));
    assert_says(LANGUAGE_MISSING, "page 2");
    hex_page(0, "ea306d256ce2");
    assert_shown(0x11, "津波");
    assert_int_equal(write_pages(0x11), 0);
    hex_page(0, "6d256ce2"); /* as septets, "mJ" */
    assert_int_equal(write_pages(0x11), FOUND(LANGUAGE_MISSING));
    assert_says(LANGUAGE_MISSING, "U+6D25");
}

TEST(coding_schemes)
{
    hex_page(0, "05e905dc05d505dd");
    assert_shown(0x21, "שלום");
    assert_int_equal(write_pages(0x21), 0);
    hex_page(0, "46696e6520351b65ff41");
    assert_shown(0x44, "Fine 5€");
    assert_shown(0xf4, "Fine 5€");
    assert_int_equal(write_pages(0x44), 0);

    gsm7_page(0, "Flood", true);
    const uint8_t defined[] = {0x00, 0x0f, 0x20, 0x24, 0x40, 0x51, 0xf0, 0xf3};
    const uint8_t reserved[] = {0x13, 0x25, 0x3f, 0x4c, 0x80, 0xa0, 0xcf, 0xf8};
    const uint8_t not_text[] = {0x60, 0x78, 0x90, 0x94, 0x98, 0xd0, 0xe0, 0xef};
    for (size_t i = 0; i < COUNT(defined); i++) {
        assert_int_equal(write_pages(defined[i]), 0);
        assert_int_equal(write_pages(reserved[i]), FOUND(RESERVED_DCS));
        assert_int_equal(write_pages(not_text[i]), FOUND(NOTHING_TO_SHOW));
        assert_false(cbs_can_show(not_text[i], (struct octets){content, 84}));
    }
}

TEST(content_without_a_visible_character)
{
    gsm7_page(0, " \n ", true);
    assert_int_equal(write_pages(1), FOUND(NOTHING_TO_SHOW));
    hex_page(0, "deadbeef");
    assert_int_equal(write_pages(0x44), FOUND(NOTHING_TO_SHOW));
    assert_true(bars_pass());
    /* A geo-fencing trigger, and data for the SIM. */
    hex_page(0, "10c011134020");
    assert_int_equal(write_by(INTERFACE_SBCAP, with_content(4400, 0x01, 84)), 0);
    assert_int_equal(write_by(INTERFACE_SABP, with_content(4096, 0x94, 84)), 0);
    assert_int_equal(write_by(INTERFACE_SBCAP, with_content(4400, 0x44, 7)), FOUND(CONTENT_SIZE));
}

/* ---- How the PDU is built ---- */

/* Each IE in hex is its id, criticality, length and value. */
static uint64_t ask_ies(enum interface interface, const char *header, int count, const char *ies)
{
    char hex[600];
    size_t size = 3 + strlen(ies) / 2;
    snprintf(hex, sizeof hex, size < 128 ? "%s%02zx0000%02x%s" : "%s%04zx0000%02x%s", header,
             size < 128 ? size : size | 0x8000, count, ies);
    return ask(interface, from_hex(hex));
}

#define WRITE "000000"
#define STOP "000100"
#define ID "000500021100"
#define SERIAL "000b00020001"
#define ONCE "000a00020000000700020001"
#define EARTHQUAKE "001240020180"

TEST(ies_in_sbcap)
{
    const enum interface by = INTERFACE_SBCAP;
    assert_int_equal(ask_ies(by, WRITE, 5, ID SERIAL ONCE EARTHQUAKE), 0);
    assert_int_equal(ask_ies(by, WRITE, 5, ID SERIAL EARTHQUAKE ONCE), FOUND(IES_OUT_OF_ORDER));
    assert_says(IES_OUT_OF_ORDER,
                "IE 10 (Repetition Period) must come before IE 18 (Warning Type)");
    assert_says(IES_OUT_OF_ORDER, "TS 29.168 4.5.3.6");
    assert_int_equal(rig->network.active_warnings, 1);
    assert_int_equal(ask_ies(by, STOP, 2, SERIAL ID), FOUND(IES_OUT_OF_ORDER));
    assert_int_equal(ask_ies(by, WRITE, 4, ID ONCE EARTHQUAKE), FOUND(IE_MISSING));
    assert_says(IE_MISSING, "IE 11 (Serial Number)");
    assert_int_equal(ask_ies(by, STOP, 3, ID SERIAL SERIAL), FOUND(IE_REPEATED));
    assert_int_equal(ask_ies(by, STOP, 3, ID SERIAL "0063000100"), FOUND(IE_NOT_UNDERSTOOD));
    assert_int_equal(ask_ies(by, STOP, 3, ID SERIAL "0063800100"), FOUND(IGNORED_IES));
    assert_int_equal(ask_ies(by, STOP, 6, ID SERIAL "0060400100006140010000624001000063400100"),
                     FOUND(IGNORED_IES));
    assert_says(IGNORED_IES, "IE 96, IE 97, IE 98 and 1 more");
    assert_int_equal(ask_ies(by, STOP, 2, ID "000b40020001"), FOUND(WRONG_CRITICALITY));
    assert_says(WRONG_CRITICALITY, "IE 11 (Serial Number) has \"ignore\" in place of \"reject\"");
    assert_int_equal(ask_ies(by, "000140", 2, ID SERIAL), FOUND(WRONG_CRITICALITY));
    assert_int_equal(ask_ies(by, STOP, 2, ID "000b000100"), FOUND(UNDECODABLE));
    assert_says(UNDECODABLE, "IE 11 (Serial Number)");
    assert_int_equal(ask_ies(by, "006300", 0, ""), FOUND(UNEXPECTED_MESSAGE));
    assert_int_equal(ask(by, vector_octets("sbcap-stop-response")), FOUND(UNEXPECTED_MESSAGE));
}

TEST(ies_in_sabp_and_s1ap)
{
#define S1AP_KILL_IES "007000020001006f00021100"
    assert_int_equal(ask_ies(INTERFACE_S1AP, "002b00", 2, S1AP_KILL_IES), FOUND(IES_OUT_OF_ORDER));
    assert_says(IES_OUT_OF_ORDER, "TS 36.413 10.3.6");
    assert_int_equal(ask_ies(INTERFACE_S1AP, "000a40", 0, ""), 0); /* PAGING */
#define SAI "000f0009000000f11000010001"
    assert_int_equal(ask_ies(INTERFACE_SABP, "000100", 3, "000a00020001000600021100" SAI),
                     FOUND(IES_OUT_OF_ORDER));
    assert_says(IES_OUT_OF_ORDER, "TS 25.419 10.3.6");
    assert_int_equal(ask_ies(INTERFACE_SABP, "000000", 7,
                             "000600020032000700020001" SAI
                             "000d0002000400090002000100040001010000000400090100"),
                     FOUND(CONTENT_BITS) | FOUND(INVALID_PAGES));
    assert_says(CONTENT_BITS, "10 bits");
    for (enum interface interface = 0; interface < INTERFACE_REST; interface++)
        assert_int_equal(ask(interface, from_hex("ff")), FOUND(UNDECODABLE));
}

TEST(a_refused_write_shows_its_other_faults_too)
{
    assert_int_equal(ask_ies(INTERFACE_SBCAP, WRITE, 6, ID SERIAL SERIAL ONCE "001240020380"),
                     FOUND(IE_REPEATED) | FOUND(TYPE_MISMATCH));
    start_write(INTERFACE_SBCAP, etws(4352, 0x0380));
    set_areas(AP_TAIS, AREA_TAI, "001-01-9");
    assert_int_equal(send_pdu(), FOUND(AREA_NOT_SERVED) | FOUND(TYPE_MISMATCH));
    assert_null(rig->network.warnings);
}

/* ---- Areas ---- */

TEST(service_areas)
{
    start_write(INTERFACE_SABP, cmas());
    set_areas(AP_AREAS, AREA_SAI, "001-01-1-1 001-01-1-9");
    assert_int_equal(send_pdu(), FOUND(AREA_UNKNOWN));
    assert_says(AREA_UNKNOWN, "1 of the 2 entries of the Service Areas List: 001-01-1-9.");
    assert_true(bars_pass());
    pdu.procedure = SABP_LOAD_QUERY;
    assert_int_equal(send_pdu(), FOUND(AREA_UNKNOWN));
    set_areas(AP_AREAS, AREA_SAI, "001-01-1-1 001-01-1-2 001-01-1-1 001-01-1-1");
    assert_int_equal(send_pdu(), FOUND(AREA_REPEATED));
    assert_says(AREA_REPEATED, "names 001-01-1-1 more");
    set_areas(AP_AREAS, AREA_SAI, "001-01-0-1 001-01-0xFFFE-1");
    assert_int_equal(send_pdu(), FOUND(AREA_UNKNOWN) | FOUND(INVALID_AREA));
    assert_says(INVALID_AREA, "001-01-0-1, 001-01-65534-1");
    pdu.value[AP_AREAS].items->area = area_make(AREA_SAI, 0x0010f1, 0x10001); /* filler last */
    assert_int_equal(send_pdu(), FOUND(AREA_UNKNOWN) | FOUND(INVALID_AREA));
    assert_says(INVALID_AREA, "PLMN");
}

TEST(the_longest_list_is_named_by_its_first_entries)
{
    static struct ap_item items[AP_LIST_MAX];
    for (uint32_t i = 0; i < COUNT(items); i++)
        items[i].area = area_make(AREA_SAI, 0x00f110, 0x10000 + AP_LIST_MAX - i);
    start_write(INTERFACE_SABP, cmas());
    ap_set_list(&pdu, AP_AREAS, items, COUNT(items));
    assert_int_equal(send_pdu(), FOUND(AREA_UNKNOWN));
    assert_says(AREA_UNKNOWN, "001-01-1-65532 and 65529 more.");
}

TEST(sbcap_areas)
{
    start_write(INTERFACE_SBCAP, cmas());
    set_areas(AP_TAIS, AREA_TAI, "001-01-1 001-01-9");
    set_areas(AP_AREAS, AREA_ECGI, "001-01-0x19B01 001-01-0x19B07 001-01-0x19C01");
    assert_int_equal(send_pdu(), FOUND(AREA_NOT_SERVED));
    assert_says(AREA_NOT_SERVED, "List of TAIs: 001-01-9.");
    assert_says(AREA_NOT_SERVED, "3 entries of the Warning Area List: 001-01-0x0019B07.");
    assert_says(AREA_NOT_SERVED, "these entries of the Warning Area List: 001-01-0x0019C01.");
    assert_false(bars_pass());

    /* A reload names one eNB, and keeps the areas of the others. */
    set_areas(AP_TAIS, AREA_TAI, "001-01-1 001-01-3");
    set_areas(AP_AREAS, AREA_ECGI, "001-01-0x19B01 001-01-0x19C01");
    ap_set(&pdu, AP_ENB)->number = area_make(AREA_ENB, 0x00f110, 0x19b);
    assert_int_equal(send_pdu(), 0);
    ap_set(&pdu, AP_ENB)->number = area_make(AREA_ENB, 0x00f110, 0x19d);
    assert_int_equal(send_pdu(), FOUND(AREA_NOT_SERVED));
    assert_says(AREA_NOT_SERVED, "Global eNB ID 001-01-0x0019D");
    pdu.procedure = SBCAP_STOP;
    set_areas(AP_TAIS, AREA_TAI, "001-01-3 001-01-1 001-01-3 001-01-9");
    assert_int_equal(send_pdu(), FOUND(AREA_NOT_SERVED) | FOUND(AREA_REPEATED));
    assert_int_equal(ask_ies(INTERFACE_SBCAP, STOP, 3, ID SERIAL "000f4003800100"),
                     FOUND(AREA_NOT_SERVED));
    assert_says(AREA_NOT_SERVED, "later release");
}

TEST(s1ap_areas)
{
    start_write(INTERFACE_S1AP, cmas());
    set_areas(AP_AREAS, AREA_TAI, "001-01-9 001-01-1");
    assert_int_equal(send_pdu(), 0);
    set_areas(AP_AREAS, AREA_TAI, "001-01-9 001-01-3"); /* another eNB's */
    assert_int_equal(send_pdu(), 0);
    set_areas(AP_AREAS, AREA_TAI, "001-01-8 001-01-9");
    assert_int_equal(send_pdu(), FOUND(AREA_ELSEWHERE));
    assert_says(AREA_ELSEWHERE, "001-01-8, 001-01-9");
    set_areas(AP_AREAS, AREA_TAI, "001-01-1 001-01-1");
    assert_int_equal(send_pdu(), FOUND(AREA_REPEATED));
}

TEST(areas_for_5gs)
{
    const enum ap_field fields[] = {AP_TAIS_5GS, AP_AREAS_5GS, AP_RAN_NODE, AP_RAT_SELECTOR};
    for (size_t i = 0; i < COUNT(fields); i++) {
        start_write(INTERFACE_SBCAP, cmas());
        ap_set(&pdu, fields[i])->octets = from_hex("00");
        assert_int_equal(send_pdu(), FOUND(ONLY_5GS_AREA));
        assert_null(rig->network.warnings);
        set_areas(AP_TAIS, AREA_TAI, "001-01-3");
        assert_int_equal(send_pdu(), FOUND(MIXED_5GS_AREA));
        assert_int_equal(rig->network.warnings->active, 1);
    }
    assert_says(MIXED_5GS_AREA, "IE 38 (RAT Selector 5GS)");
}

/* ---- Correct requests, and real ones ---- */

TEST(pwsds_own_texts_earn_none)
{
    /* Mostly GSM 7-bit, with what is hardest to tell from padding or from a split. */
    const char *const pieces[] = {"a", "Go ", "@", "€", "Δ", "-", "7", "\r\n", "é", "震", "🌊"};
    uint64_t seed = 1;
    start_rig(SETTINGS, UMTS_CELL);
    for (unsigned round = 0; round < 4000; round++) {
        char given[CBS_TEXT_SIZE] = "!", *end = given + 1;
        uint32_t kinds = 1 + random_below(&seed, COUNT(pieces));
        for (uint32_t left = random_below(&seed, 150); left > 0; left--)
            end = stpcpy(end, pieces[random_below(&seed, kinds)]);
        stpcpy(end, round % 2 ? "." : ".@");
        struct cbs_data data;
        assert_null(cbs_encode(given, &data));
        struct request r = {.interface = INTERFACE_SBCAP, .message = cmas()};
        r.message.dcs = data.dcs;
        r.message.content = (struct octets){data.data, data.size};
        check_message(&r);
        if (r.findings.count)
            fail_msg("%s: %s", given, r.findings.items->detail);
    }
}

TEST(plain_warnings_earn_none_by_any_way_in)
{
    for (unsigned type = 0; type < WARNING_TYPES; type++) {
        struct message alone = etws(4352 + type, type << WARNING_TYPE_SHIFT | 0x180);
        const struct message messages[] = {alone, with_text(alone, 1 + type, 60, 5),
                                           text(4370 + type, 1, 15 - type, 60, 0)};
        for (size_t i = 0; i < COUNT(messages); i++) {
            for (enum interface interface = 0; interface < INTERFACE_REST; interface++)
                assert_int_equal(write_by(interface, messages[i]), 0);
            assert_int_equal(write_by_rest(messages[i], NULL), 0);
        }
    }
}

TEST(reference_requests)
{
    const char *const by_sabp[] = {"write_replace_plain_cbs",
                                   "write_replace_etws_primary_only",
                                   "write_replace_etws_primary_and_secondary",
                                   "write_replace_with_old_serial",
                                   "kill",
                                   "load_query",
                                   "message_status_query",
                                   "reset"};
    const char *const by_s1ap[] = {"s1ap-write-replace-request-etws-primary-only",
                                   "s1ap-write-replace-request-cmas-cells-coordinates",
                                   "s1ap-kill-request-cells",
                                   "s1ap-kill-request-all-emergency-area", "s1ap-reset-all"};
    for (size_t i = 0; i < COUNT(by_sabp); i++)
        assert_int_equal(ask(INTERFACE_SABP, vector_octets(by_sabp[i])),
                         strstr(by_sabp[i], "old_serial") ? FOUND(WRONG_SERIAL) : 0);
    for (size_t i = 0; i < COUNT(by_s1ap); i++)
        assert_int_equal(ask(INTERFACE_S1AP, vector_octets(by_s1ap[i])), 0);
    assert_int_equal(ask(INTERFACE_SBCAP, vector_octets("sbcap-write-replace-request-etws")), 0);
    assert_int_equal(ask(INTERFACE_SBCAP, vector_octets("sbcap-stop-request")), 0);
    /* These two were made to have security information, and an unknown TAI. */
    assert_int_equal(ask(INTERFACE_S1AP, vector_octets("s1ap-write-replace-request-etws-both-tai")),
                     FOUND(SECURITY_SENT));
    assert_int_equal(ask(INTERFACE_SBCAP, vector_octets("sbcap-write-replace-request-cmas")),
                     FOUND(AREA_NOT_SERVED));
}

TEST(the_writes_of_real_peers)
{
    static const struct {
        const char *peer;
        int number;
        uint64_t findings;
    } expected[] = {
        {"osmo-cbc-sbcap", 1, FOUND(SECURITY_SENT)},
        {"osmo-cbc-sbcap", 2, FOUND(ETWS_CONCURRENT) | FOUND(SPARE_BITS)},
        {"osmo-cbc-sbcap", 4, FOUND(INVALID_PAGES)},
        {"osmo-cbc-sbcap", 5, FOUND(NOTHING_TO_SHOW)},
        {"osmo-cbc-sbcap", 6, FOUND(SPARE_BITS)},
        {"osmo-cbc-sbcap", 7, FOUND(SPARE_BITS)},
        {"osmo-cbc-sbcap", 8, FOUND(SECURITY_SENT)},
        {"vectorcore-cbc-sbcap", 1, FOUND(WRONG_PADDING)},
        {"vectorcore-cbc-sbcap", 2, FOUND(WRONG_PADDING) | FOUND(AREA_NOT_SERVED)},
        {"vectorcore-cbc-sbcap", 3, FOUND(LANGUAGE_MISSING)},
        {"vectorcore-cbc-sbcap", 4, FOUND(WRONG_PADDING) | FOUND(PADDING_SHOWN)},
        {"vectorcore-cbc-sbcap", 5, FOUND(WRONG_PADDING) | FOUND(AREA_NOT_SERVED)},
        {"vectorcore-cbc-sbcap", 6, FOUND(WRONG_PADDING)},
        {"omnitouch-s1ap", 1, 0},
        {"omnitouch-s1ap", 2, FOUND(CMAS_NOT_CONCURRENT) | FOUND(SPARE_BITS)},
        {"omnitouch-s1ap", 3, FOUND(CMAS_NOT_CONCURRENT) | FOUND(SPARE_BITS)},
        {"omnitouch-s1ap", 4, FOUND(CMAS_NOT_CONCURRENT) | FOUND(NO_BROADCAST)},
        {"vectorcore-mme-s1ap", 1, FOUND(WRONG_PADDING)},
        {"vectorcore-mme-s1ap", 2, FOUND(WRONG_PADDING)},
        {"vectorcore-mme-s1ap", 3, FOUND(LANGUAGE_MISSING)},
        {"vectorcore-mme-s1ap", 4, FOUND(WRONG_PADDING) | FOUND(PADDING_SHOWN)},
        {"vectorcore-mme-s1ap", 5, FOUND(WRONG_PADDING) | FOUND(AREA_ELSEWHERE)},
        {"vectorcore-mme-s1ap", 6, FOUND(WRONG_PADDING)},
        {"vectorcore-mme-s1ap", 7, FOUND(WRONG_PADDING)},
        {"vectorcore-mme-s1ap", 8, FOUND(WRONG_PADDING) | FOUND(PADDING_SHOWN)},
    };
    size_t index, writes = 0;
    json_t *one;
    json_array_foreach (vectors("peers"), index, one) {
        const char *name = json_string_value(json_object_get(one, "name"));
        if (!strstr(name, "write-replace-warning-request"))
            continue;
        char wanted[100];
        assert_true(writes < COUNT(expected));
        snprintf(wanted, sizeof wanted, "%s-write-replace-warning-request-%d",
                 expected[writes].peer, expected[writes].number);
        assert_string_equal(name, wanted);
        uint64_t bits = ask(strstr(name, "s1ap") ? INTERFACE_S1AP : INTERFACE_SBCAP,
                            from_hex(json_string_value(json_object_get(one, "hex"))));
        if (bits != expected[writes++].findings)
            fail_msg("%s has the findings %#jx", name, (uintmax_t)bits);
    }
    assert_int_equal(writes, COUNT(expected));
}

/* ---- The table of codes ---- */

/* It comes after the others. */
TEST(each_code_of_one_request_has_had_a_case)
{
    for (enum finding_code code = 0; code < FINDING_PERIOD_NOT_MET; code++)
        if (!(codes_seen >> code & 1))
            fail_msg("no case has earned %s", finding_kinds[code].name);
    findings_free(&found);
}

TEST(the_docs_have_a_true_row_for_each_code)
{
    char line[1000], start[200];
    size_t rows = 0;
    uint64_t listed = 0;
    FILE *docs = must(fopen("docs/findings.md", "r"));
    while (fgets(line, sizeof line, docs)) {
        rows += strncmp(line, "| `", 3) == 0;
        for (enum finding_code code = 0; code < FINDING_CODES; code++) {
            const struct finding_kind *kind = &finding_kinds[code];
            snprintf(start, sizeof start, "| `%s` | %s | %s | %s |", kind->name,
                     severity_names[kind->severity], kind->clause, kind->bars_pass ? "Yes" : "No");
            if (strncmp(line, start, strlen(start)) == 0)
                listed |= UINT64_C(1) << code;
        }
    }
    fclose(docs);
    for (enum finding_code code = 0; code < FINDING_CODES; code++)
        if (!(listed >> code & 1))
            fail_msg("docs/findings.md has no true row for %s", finding_kinds[code].name);
    assert_int_equal(rows, FINDING_CODES);
}

RUN_TESTS(T(identifiers), T(warning_types), T(the_concurrent_indicator_and_timing),
          T(security_information), T(ies_that_belong_together_bar_a_pass_only_if_a_half_is_lost),
          T(coordinates), T(page_count_and_sizes), T(lengths), T(padding),
          T(text_packed_across_pages), T(characters_split_between_pages), T(language_prefixes),
          T(coding_schemes), T(content_without_a_visible_character), T(ies_in_sbcap),
          T(ies_in_sabp_and_s1ap), T(a_refused_write_shows_its_other_faults_too), T(service_areas),
          T(the_longest_list_is_named_by_its_first_entries), T(sbcap_areas), T(s1ap_areas),
          T(areas_for_5gs), T(pwsds_own_texts_earn_none), T(plain_warnings_earn_none_by_any_way_in),
          T(reference_requests), T(the_writes_of_real_peers),
          T(each_code_of_one_request_has_had_a_case), T(the_docs_have_a_true_row_for_each_code))
