/* Every wire format against bytes that other encoders made. */
#include "tests/support/support.h"

#include <gnutls/crypto.h>

#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"
#include "proto/umts/fp.h"

static const char *string(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static uint32_t number(const json_t *object, const char *key)
{
    const char *hex = string(object, key);
    return hex ? strtoul(hex, NULL, 16) : json_integer_value(json_object_get(object, key));
}

static json_t *fields(const char *name)
{
    return json_object_get(vector(name), "fields");
}

static struct octets written(const struct per *p)
{
    return (struct octets){p->out, per_size(p)};
}

/* Calls `check` for each vector whose name starts so, and says how many there must be. */
static void for_each(const char *file, const char *prefix, size_t expected,
                     void (*check)(const char *name, json_t *fields))
{
    json_t *one;
    size_t index, count = 0;
    json_array_foreach (vectors(file), index, one) {
        if (strncmp(string(one, "name"), prefix, strlen(prefix)) == 0) {
            check(string(one, "name"), json_object_get(one, "fields"));
            count++;
        }
    }
    assert_int_equal(count, expected);
}

static struct primary primary_of(const json_t *f)
{
    struct primary p = {number(f, "messageIdentifier"), number(f, "serialNumber"),
                        number(f, "warningType")};
    const char *security =
        string(f, "warningSecurityInfo") ? string(f, "warningSecurityInfo") : string(f, "dummy");
    p.has_security =
        security && hex_parse(security, p.security, SECURITY_OCTETS) == SECURITY_OCTETS;
    return p;
}

static void check_notice(const char *name, json_t *f)
{
    void (*codec)(struct per *, struct rrc_notice *) =
        name[0] == 'p' ? rrc_paging_type1 : rrc_change_indication;
    struct rrc_notice notice = {string(f, "warningType"), primary_of(f), number(f, "mib-ValueTag"),
                                json_object_get(f, "bcch-ModificationTime"),
                                number(f, "bcch-ModificationTime")};
    struct rrc_notice read = {0};
    uint8_t out[PCH_BLOCK_OCTETS];
    struct per p = per_writer(out, sizeof out, PER_UNALIGNED),
               in = per_reader(vector_octets(name), PER_UNALIGNED);
    codec(&p, &notice);
    assert_octets_equal(written(&p), vector_octets(name));
    codec(&in, &read);
    assert_true(!in.failed && read.etws.serial == notice.etws.serial &&
                read.mib_tag == notice.mib_tag);
    if (notice.has_time)
        return;
    struct notice blocks;
    notice_encode(&blocks, notice.has_etws ? &notice.etws : NULL, MAX(notice.mib_tag, 1),
                  notice.mib_tag);
    if (name[0] == 'p')
        assert_octets_equal(((struct octets){blocks.paging, PCH_BLOCK_OCTETS}),
                            from_hex(string(f, "transport_block_240")));
    else
        assert_octets_equal(((struct octets){blocks.fach, FACH_BLOCK_OCTETS}),
                            from_hex(string(f, "transport_block_168_with_tctf")));
}

static void check_notification(const char *name, json_t *f)
{
    uint8_t out[RRC_PRIMARY_MAX_OCTETS];
    struct per p = per_writer(out, sizeof out, PER_UNALIGNED);
    struct primary notification = primary_of(f);
    (strstr(name, "ccch") ? rrc_primary_ccch : rrc_primary_dcch)(&p, &notification);
    assert_octets_equal(written(&p), vector_octets(name));
}

TEST(umts_rrc)
{
    for_each("utran", "paging1_", 5, check_notice);
    for_each("utran", "sici_", 2, check_notice);
    for_each("utran", "etws_primary_", 4, check_notification);
}

static void check_cbs(const char *name, json_t *f)
{
    uint8_t out[BMC_MAX_OCTETS];
    struct octets logical = from_hex(string(f, "logical_hex"));
    struct message m = {
        .id = number(f, "message_id"),
        .serial = number(f, "serial_number"),
        .dcs = number(f, "dcs"),
        .content = {logical.data + BMC_HEADER_OCTETS, logical.size - BMC_HEADER_OCTETS}};
    struct bmc_cbs read;
    assert_octets_equal(((struct octets){out, bmc_encode_cbs(&m, out)}), vector_octets(name));
    assert_true(bmc_decode_cbs(vector_octets(name), &read));
    assert_octets_equal(((struct octets){read.data, read.size}), m.content);
}

static void check_schedule(const char *name, json_t *f)
{
    const json_t *serial = json_array_get(json_object_get(f, "serial_number_list"), 0), *slot;
    struct bmc_schedule s = {number(f, "offset_to_begin"), number(f, "length_of_period"),
                             .has_serial = serial, .serial = number(serial, "serial_number")};
    size_t i;
    json_array_foreach (json_object_get(f, "descriptions"), i, slot)
        s.slots[i] = (struct bmc_slot){
            number(slot, "type"), number(slot, "message_id") + number(slot, "first_transmission")};
    uint8_t out[BMC_MAX_OCTETS];
    assert_octets_equal(((struct octets){out, bmc_encode_schedule(&s, out)}), vector_octets(name));
}

TEST(bmc)
{
    for_each("utran", "bmc_cbs", 2, check_cbs);
    for_each("utran", "bmc_schedule", 2, check_schedule);
}

static void check_fach_frames(const char *name, const char *sdu_name, uint8_t tctf,
                              unsigned in_a_frame)
{
    const json_t *f = fields(name), *frame;
    uint8_t sn = 0, blocks[2][FACH_BLOCK_OCTETS] = {{tctf}, {tctf}}, out[FP_MAX_OCTETS];
    size_t i;
    json_array_foreach (json_object_get(f, "frames"), i, frame) {
        for (unsigned j = 0; j < in_a_frame; j++)
            rlc_pdu(blocks[j] + 1, FACH_PDU_OCTETS, vector_octets(sdu_name), i * in_a_frame + j,
                    &sn);
        size_t size = fp_fach(out, json_integer_value(json_array_get(json_object_get(f, "cfn"), i)),
                              (struct octets){*blocks, in_a_frame * sizeof *blocks});
        assert_octets_equal(((struct octets){out, size}), from_hex(json_string_value(frame)));
    }
    assert_int_equal(sn, rlc_pdu_count(vector_octets(sdu_name).size, FACH_PDU_OCTETS));
}

TEST(frame_protocol)
{
    uint8_t out[NBAP_SETUP_MAX_OCTETS], pich[PICH_MAX_OCTETS];
    struct octets all = {pich, pich_all(pich, 18)};
    struct octets page = from_hex(string(fields("paging1_etws_steps_3_5"), "transport_block_240"));
    assert_octets_equal(((struct octets){out, fp_pch(out, 4095, all, (struct octets){0})}),
                        vector_octets("fp_pch_indicators_only"));
    assert_octets_equal(((struct octets){out, fp_pch(out, 4096, all, page)}),
                        vector_octets("fp_pch_paging1_etws"));
    struct octets sici = from_hex(string(fields("sici_etws"), "transport_block_168_with_tctf"));
    assert_octets_equal(((struct octets){out, fp_fach(out, 1, sici)}),
                        vector_octets("fp_fach_bcch_sici"));
    check_fach_frames("fp_fach_ccch_etws_with_security", "etws_primary_ccch_with_security",
                      TCTF_CCCH, 2);
    check_fach_frames("fp_fach_ctch_cbs_1_page", "bmc_cbs_1_page", TCTF_CTCH, 1);
    assert_octets_equal(((struct octets){out, nbap_channel_setup(out, 18, 40000)}),
                        vector_octets("nbap_common_channel_setup"));
}

TEST(rlc_carries_every_size)
{
    uint8_t sdu[RLC_SDU_MAX_OCTETS], pdu[FACH_PDU_OCTETS], sn = 0;
    struct rlc_receiver receiver = {0};
    for (size_t size = 1; size <= sizeof sdu; size++) {
        struct octets got = {0};
        sdu[size - 1] = (uint8_t)(size * 7);
        for (unsigned i = 0; i < rlc_pdu_count(size, sizeof pdu); i++) {
            assert_int_equal(got.size, 0);
            rlc_pdu(pdu, sizeof pdu, (struct octets){sdu, size}, i, &sn);
            got = rlc_receive(&receiver, (struct octets){pdu, sizeof pdu}, 0);
        }
        assert_octets_equal(got, ((struct octets){sdu, size}));
    }
}

static void assert_encodes_as_it_came(const struct ap_protocol *protocol, struct octets encoded)
{
    struct decoded *in = ap_decode_new(protocol, encoded);
    assert_int_equal(in->status, AP_OK);
    assert_int_equal(in->pdu.ignored_ies, 0);
    assert_int_equal(ap_frame(encoded), encoded.size);
    struct octets again = ap_encode_new(&in->pdu);
    assert_octets_equal(again, encoded);
    free((void *)again.data);
    free(in);
}

/* test_procedures.c checks what the fields mean, by acting on requests and building answers. */
TEST(sabp_sbcap_and_s1ap)
{
    const char *const files[] = {"utran", "lte", "osmo-cbc"};
    size_t index, count = 0;
    json_t *one;
    for (size_t i = 0; i < COUNT(files); i++) {
        json_array_foreach (vectors(files[i]), index, one) {
            const char *name = string(one, "protocol");
            const struct ap_protocol *protocol = !strcmp(name, "SABP") ? &sabp
                                                 : !strcmp(name, "sbc-ap")
                                                     ? &sbcap
                                                     : ap_protocol_named(name);
            if (protocol && string(one, "hex")) {
                assert_encodes_as_it_came(protocol, from_hex(string(one, "hex")));
                count++;
            }
        }
    }
    assert_int_equal(count, 22 + 30 + 6);
}

TEST(sabp_fragments)
{
    const json_t *f = fields("write_replace_2500_sai_fragmented");
    struct ap_item *areas = new_zeroed(AP_LIST_MAX, sizeof *areas);
    for (uint32_t i = 0; i < AP_LIST_MAX; i++)
        areas[i].area = area_make(AREA_SAI, 0x00f110, 1 << 16 | (i + 1));
    struct decoded *in =
        ap_decode_new(&sabp, vector_octets("write_replace_etws_primary_and_secondary"));
    in->pdu.present &= ~(UINT64_C(1) << AP_CATEGORY | UINT64_C(1) << AP_SECURITY);
    ap_set_list(&in->pdu, AP_AREAS, areas, 2500);
    struct octets encoded = ap_encode_new(&in->pdu);
    uint8_t digest[32];
    gnutls_hash_fast(GNUTLS_DIG_SHA256, encoded.data, encoded.size, digest);
    assert_octets_equal(((struct octets){digest, sizeof digest}), from_hex(string(f, "sha256")));
    free((void *)encoded.data);

    /* Around each multiple of 16384 octets, where the inner and the outer length change form. */
    const size_t counts[] = {2310, 4650, 9335, AP_LIST_MAX - 40};
    for (size_t i = 0; i < COUNT(counts); i++) {
        for (size_t count = counts[i]; count <= counts[i] + 40; count += count > 10000 ? 20 : 1) {
            ap_set_list(&in->pdu, AP_AREAS, areas, count);
            encoded = ap_encode_new(&in->pdu);
            assert_encodes_as_it_came(&sabp, encoded);
            free((void *)encoded.data);
        }
    }
    free(in);
    free(areas);
}

static void check_lte_paging(const char *name, json_t *f)
{
    uint8_t out[2];
    struct per p = per_writer(out, sizeof out, PER_UNALIGNED);
    lte_paging(&p, &(struct lte_paging){strstr(name, "etws"), strstr(name, "cmas")});
    assert_octets_equal(written(&p), vector_octets(name));
}

/* SIB12's fields have a release in their names. */
static json_t *sib_field(const json_t *sib, const char *key)
{
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)sib, name, value)
        if (strncmp(name, key, strlen(key)) == 0 &&
            (!name[strlen(key)] || name[strlen(key)] == '-'))
            return value;
    return NULL;
}

static void check_si(const char *name, json_t *f)
{
    const json_t *sib =
        json_object_iter_value(json_object_iter(json_array_get(json_object_get(f, "sibs"), 0)));
    struct lte_si si = {.sib = name[8] - '0'};
    struct lte_segment *s = &si.segment;
    if (si.sib == SIB10) {
        si.primary = primary_of(sib);
    } else {
        const char *dcs = json_string_value(sib_field(sib, "dataCodingScheme"));
        const char *coordinates =
            json_string_value(sib_field(sib, "warningAreaCoordinatesSegment"));
        *s = (struct lte_segment){
            json_integer_value(sib_field(sib, "messageIdentifier")),
            json_integer_value(sib_field(sib, "serialNumber")),
            json_string_value(sib_field(sib, "warningMessageSegmentType"))[0] == 'l',
            json_integer_value(sib_field(sib, "warningMessageSegmentNumber")),
            dcs,
            dcs ? strtoul(dcs, NULL, 16) : 0};
        s->size = hex_parse(json_string_value(sib_field(sib, "warningMessageSegment")), s->data,
                            sizeof s->data);
        s->coordinates_size =
            hex_parse(coordinates ? coordinates : "", s->coordinates, sizeof s->coordinates);
    }
    uint8_t out[SI_MAX_OCTETS];
    struct per p = per_writer(out, sizeof out, PER_UNALIGNED),
               in = per_reader(vector_octets(name), PER_UNALIGNED);
    struct lte_si read = {0};
    lte_si(&p, &si);
    assert_octets_equal(written(&p), vector_octets(name));
    lte_si(&in, &read);
    assert_true(!in.failed && read.sib == si.sib);
    assert_octets_equal(((struct octets){read.segment.data, read.segment.size}),
                        ((struct octets){s->data, s->size}));
}

TEST(lte_rrc)
{
    for_each("lte", "rrc-paging", 3, check_lte_paging);
    for_each("lte", "rrc-sib10", 2, check_si);
    for_each("lte", "rrc-sib11", 3, check_si);
    for_each("lte", "rrc-sib12", 3, check_si);
    for (int count = 0; count <= 3; count += 3) {
        struct lte_sib1 sib1 = {0x00f110,
                                105217,
                                1,
                                .value_tag = 3,
                                .window_ms = 20,
                                .count = count,
                                .listed = {{SIB10, 8}, {SIB11, 16}, {SIB12, 32}}};
        uint8_t out[SIB1_MAX_OCTETS];
        struct per p = per_writer(out, sizeof out, PER_UNALIGNED);
        lte_sib1(&p, &sib1);
        assert_octets_equal(written(&p), vector_octets(count ? "rrc-sib1-sib10-sib11-sib12"
                                                             : "rrc-sib1-no-warning"));
    }
}

TEST(segments_fill_the_si_limit)
{
    static const uint8_t content[LTE_CONTENT_MAX];
    static struct si_cut cut;
    const struct {
        size_t limit, size;
        unsigned segments;
    } cases[] = {{277, 1246, 5},  {277, 9600, 37}, {217, 1246, 7},
                 {217, 9600, 48}, {117, 1246, 12}, {117, 9600, 0}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bool fits =
            lte_cut(&cut, &(struct message){.id = 4371, .content = {content, cases[i].size}}, SIB12,
                    cases[i].limit);
        assert_int_equal(fits ? cut.count : 0, cases[i].segments);
    }
}

static void check_cb_data(const char *name, json_t *f)
{
    char joined[CBS_TEXT_SIZE] = "", decoded[CBS_TEXT_SIZE], *end = joined;
    struct cbs_data data;
    json_t *page;
    size_t i;
    json_array_foreach (json_object_get(f, "text_pages"), i, page)
        end = stpcpy(end, json_string_value(page));
    assert_null(cbs_encode(joined, &data));
    assert_octets_equal(((struct octets){data.data, data.size}), vector_octets(name));
    assert_int_equal(data.dcs == DCS_UCS2, number(f, "dataCodingScheme") == DCS_UCS2);
    assert_true(cbs_decode(number(f, "dataCodingScheme"), vector_octets(name), decoded));
    assert_string_equal(decoded, joined);
}

TEST(cb_data)
{
    for_each("lte", "cb-data", 3, check_cb_data);
}

TEST(text_of_every_length_comes_back)
{
    const struct {
        const char *character;
        size_t most;
    } cases[] = {{"@", 1395}, {"€", 690}, {"震", 615}, {"🌊", 300}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        char given[CBS_TEXT_SIZE + 4] = "", decoded[CBS_TEXT_SIZE], *end = given;
        struct cbs_data data;
        for (size_t length = 1; length <= cases[i].most; length++) {
            end = stpcpy(end, cases[i].character);
            assert_null(cbs_encode(given, &data));
            assert_true(cbs_decode(data.dcs, (struct octets){data.data, data.size}, decoded));
            assert_string_equal(decoded, given);
        }
        stpcpy(end, cases[i].character);
        assert_non_null(cbs_encode(given, &data));
    }
}

RUN_TESTS(T(umts_rrc), T(bmc), T(frame_protocol), T(rlc_carries_every_size), T(sabp_sbcap_and_s1ap),
          T(sabp_fragments), T(lte_rrc), T(segments_fill_the_si_limit), T(cb_data),
          T(text_of_every_length_comes_back))
