// The names of days and months in the C locale, and the time zone.
#pragma once

#include "library.h"

static const char kDayNames[7][10] UNUSED = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                             "Thursday", "Friday", "Saturday"};
static const char kMonthNames[12][10] UNUSED = {"January",   "February", "March",    "April",
                                                "May",       "June",     "July",     "August",
                                                "September", "October",  "November", "December"};

enum { kShortName = 3, kFirstYear = 1900 };

// What tzset does. It reads the environment, and so races with a change to that.
void __druba_read_time_zone(void);
// As asctime_r, or as asctime if `text` is null.
char* __druba_spell_date(const struct tm* date, char* text);
