/* SABP, SBc-AP and S1AP, against bytes that other encoders made. */
#include <gnutls/crypto.h>

#include "proto/core/ap_buffer.h"
#include "proto/core/protocols.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"
#include "tests/unit/proto/vector_fields.h"

static void assert_encodes_as_it_came(const struct ap_protocol *protocol, struct octets encoded)
{
    struct decoded_pdu *in = ap_decode_new(protocol, encoded);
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
    struct decoded_pdu *in =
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

RUN_TESTS(T(sabp_sbcap_and_s1ap), T(sabp_fragments))
