/* A PLMN identity: a country code (MCC) of three digits, and a network code (MNC) of two or three.
 *
 * In memory it is a uint32_t that holds the three octets as SABP and S1AP carry them (TS 36.413
 * 9.2.3.8), with the first octet highest. So 001-01 is 0x00f110. */
#pragma once

#include "proto/per/per.h"

#define PLMN_TEXT_SIZE 8

/* Reads 001-01, 001 01, 001/01 or 00101. */
bool plmn_parse(const char *text, uint32_t *plmn);
/* Writes MCC-MNC, and returns `text`. */
char *plmn_format(uint32_t plmn, char text[PLMN_TEXT_SIZE]);
/* Writes or reads the MCC and MNC digit by digit, as the RRC of both radios has them. */
uint32_t plmn_per_digits(struct per *p, uint32_t plmn);
