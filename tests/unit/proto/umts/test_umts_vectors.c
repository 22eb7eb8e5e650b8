/* The UMTS formats, against bytes that other encoders made. */
#include "proto/umts/bmc.h"
#include "proto/umts/fp.h"
#include "proto/umts/mac.h"
#include "proto/umts/nbap.h"
#include "proto/umts/pich.h"
#include "proto/umts/rlc.h"
#include "proto/umts/rrc.h"
#include "sched/umts/encodings.h"
#include "tests/unit/proto/vector_fields.h"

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

RUN_TESTS(T(umts_rrc), T(bmc), T(frame_protocol), T(rlc_carries_every_size))
