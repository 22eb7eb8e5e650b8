/* Every kind of area identity as one sortable number: kind, PLMN, code. */
#pragma once

#include "proto/per/per.h"

typedef uint64_t area_t;

enum area_kind {
    AREA_NONE,
    AREA_SAI,       /* code: LAC << 16 | SAC */
    AREA_LAI,       /* code: LAC */
    AREA_TAI,       /* code: TAC */
    AREA_ECGI,      /* code: 28-bit ECI */
    AREA_EMERGENCY, /* code: 24 bits; no PLMN */
    AREA_ENB,       /* code: 20-bit macro eNB id */
    AREA_OTHER_ENB, /* a home, short or long macro id, which no cell here has */
};

/* A PLMN is its three octets as SABP and S1AP carry them (TS 36.413 9.2.3.8). */
static inline area_t area_make(enum area_kind kind, uint32_t plmn, uint32_t code)
{
    return (area_t)kind << 56 | (area_t)plmn << 32 | code;
}

static inline enum area_kind area_kind(area_t area)
{
    return (enum area_kind)(area >> 56);
}

static inline uint32_t area_plmn(area_t area)
{
    return (uint32_t)(area >> 32) & 0xffffff;
}

static inline uint32_t area_code(area_t area)
{
    return (uint32_t)area;
}

#define AREA_TEXT_SIZE 32

/* Reads 001-01, 001 01, 001/01 or 00101. */
bool plmn_parse(const char *text, uint32_t *plmn);
char *plmn_format(uint32_t plmn, char text[AREA_TEXT_SIZE]);
/* MCC and MNC digit by digit, as RRC has them on both radio types. */
uint32_t plmn_per_digits(struct per *p, uint32_t plmn);

/* Decimal, or hex after 0x. */
bool number_parse(const char *text, uint32_t max, uint32_t *number);
/* Returns the number of octets, or -1 if `text` is not whole hex octets or is too long. */
long hex_parse(const char *text, uint8_t *out, size_t capacity);

/* MCC-MNC-code; an SAI is MCC-MNC-LAC-SAC and an emergency area its code alone. */
char *area_format(area_t area, char text[AREA_TEXT_SIZE]);
bool area_parse(enum area_kind kind, const char *text, area_t *area);
