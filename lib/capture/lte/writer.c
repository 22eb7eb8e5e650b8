#include "lib/capture/lte/writer.h"

#include "proto/lte/rrc.h"

/* The header that Wireshark's mac-lte-framed expects: three fixed octets, then tagged fields. */
#define HEADER_MAX_OCTETS 16
enum { RADIO_FDD = 1, RADIO_TDD = 2 };
enum { DIRECTION_DOWNLINK = 1 };
enum { RNTI_TYPE_PAGING = 1, RNTI_TYPE_SI = 4 };
enum { TAG_PAYLOAD = 1, TAG_RNTI = 2, TAG_SFN_AND_SUBFRAME = 4 };

enum { P_RNTI = 0xfffe, SI_RNTI = 0xffff }; /* TS 36.321 7.1 */
#define LTE_SFN_FRAMES 1024

struct writer {
    struct pcapng *file;
    bool tdd;
};

static bool is_radio_of(const Iub__Cell *setup)
{
    return setup->lte != NULL;
}

static void *new_writer(struct pcapng *file, const Iub__Cell *setup)
{
    struct writer *writer = NEW(struct writer);
    *writer = (struct writer){.file = file, .tdd = setup->lte->tdd};
    return writer;
}

static void write_block(void *state, const struct block *block, int64_t unix_us)
{
    const struct writer *writer = state;
    bool is_paging = block->channel == IUB__CHANNEL__LTE_PCCH;
    bool is_si = block->channel == IUB__CHANNEL__LTE_SIB1 || block->channel == IUB__CHANNEL__LTE_SI;
    if (!is_paging && !is_si)
        return;
    uint8_t record[HEADER_MAX_OCTETS + SI_MAX_OCTETS];
    struct per p = per_writer(record, sizeof record, PER_UNALIGNED);
    per_u8(&p, writer->tdd ? RADIO_TDD : RADIO_FDD);
    per_u8(&p, DIRECTION_DOWNLINK);
    per_u8(&p, is_paging ? RNTI_TYPE_PAGING : RNTI_TYPE_SI);
    per_u8(&p, TAG_RNTI);
    per_u16(&p, is_paging ? P_RNTI : SI_RNTI);
    per_u8(&p, TAG_SFN_AND_SUBFRAME);
    per_u16(&p, (uint16_t)(block->frame % LTE_SFN_FRAMES << 4 | block->subframe));
    per_u8(&p, TAG_PAYLOAD);
    per_put_octets(&p, block->data);
    pcapng_pdu(writer->file, unix_us, "mac-lte-framed", 0, (struct octets){record, per_size(&p)});
}

const struct capture_radio lte_capture_radio = {
    .is_radio_of = is_radio_of,
    .new_writer = new_writer,
    .write_block = write_block,
    .free_writer = free,
};
