/* Text in CB data, against bytes that other encoders made. */
#include "proto/cbs/text.h"
#include "tests/unit/proto/vector_fields.h"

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

RUN_TESTS(T(cb_data), T(text_of_every_length_comes_back))
