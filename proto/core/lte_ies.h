/* The codecs of the IEs that name eNBs, cells and areas, which S1AP (TS 36.413 9.2) and SBc-AP
 * (TS 29.168 4.4.5) share. */
#pragma once

#include "proto/core/ap_ies.h"

/* A Global eNB ID, as an area_t in the value's `number`. */
ap_ie_codec ie_enb;
/* Lists of 1 to `high` items. */
ap_ie_codec ie_enbs, ie_ecgis, ie_tais, ie_emergency_areas;
/* A Warning Area List: cells, tracking areas or emergency areas, but only one kind. */
ap_ie_codec ie_warning_areas;

/* The areas in which a broadcast is completed, scheduled or cancelled. If `low` is WITH_BROADCASTS,
 * each cell comes with the number of broadcasts that it has made. */
enum { WITH_BROADCASTS = 1 };
ap_ie_codec ie_s1ap_results, ie_sbcap_results;
