/* The names of the IANA time zones. ToZone gives an index into this list. */
#ifndef PREDJIT_RUNTIME_TIMEZONE_TIMEZONE_H
#define PREDJIT_RUNTIME_TIMEZONE_TIMEZONE_H

#include "runtime/core/value.h"

PJ_BEGIN_C

/* Of zones and links. It is 0 on a system without a time zone database. */
size_t pj_zone_count(void);

/* `index` is less than the count. The text is ASCII, and lives as long as the library. */
pj_text pj_zone_name(size_t index);

PJ_END_C

#endif
