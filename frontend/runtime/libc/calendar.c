// Between seconds and dates. The seconds are mostly an input, so the arithmetic has few branches on them.
#include "libc/calendar.h"

#include <stdlib.h>

enum { kSecondsPerDay = 86400, kDaysPerEra = 146097, kYearsPerEra = 400 };
// The reckoning starts on 1 March of the year 0, so that a leap day ends its year.
enum { kDaysBefore1970 = 719468, kDaysFromMarchToJanuary = 306, kDaysBeforeMarch = 59, kFirstWeekday = 3 };

// The one result of gmtime and localtime, which glibc's ctime writes too.
static struct tm shared_date;

INLINE int64_t floor_divide(int64_t number, int64_t divisor) {
  return number / divisor - (number % divisor < 0);
}

INLINE unsigned days_before_year(unsigned year_of_era) {
  return 365 * year_of_era + year_of_era / 4 - year_of_era / 100;
}

INLINE unsigned days_before_month(unsigned months_since_march) { return (153 * months_since_march + 2) / 5; }

// The masks change no value. They show a solver the ranges without its having to undo the divisions.
static struct tm* break_down(int64_t seconds, struct tm* date, const char* zone) {
  const int is_near = (uint64_t)seconds <= UINT32_MAX;  // Narrow divisions are far easier for it too.
  const int64_t days = is_near ? (uint32_t)seconds / kSecondsPerDay : floor_divide(seconds, kSecondsPerDay);
  const int64_t era = is_near ? ((unsigned)days + kDaysBefore1970) / kDaysPerEra
                              : floor_divide(days + kDaysBefore1970, kDaysPerEra);
  const unsigned second = ((unsigned)seconds - (unsigned)days * kSecondsPerDay) & 0x1FFFF;
  const unsigned day_of_era = ((unsigned)days + kDaysBefore1970 - (unsigned)era * kDaysPerEra) & 0x3FFFF;
  const unsigned year_of_era =
      (day_of_era - day_of_era / 1460 + day_of_era / 36524 - day_of_era / 146096) / 365;
  const unsigned since_march = (day_of_era - days_before_year(year_of_era)) & 0x1FF;
  const unsigned month = (5 * since_march + 2) / 153;
  const unsigned is_next_year = since_march >= kDaysFromMarchToJanuary;
  const unsigned is_leap = (year_of_era % 4 == 0) & ((year_of_era % 100 != 0) | (year_of_era == 0));
  const int64_t year = era * kYearsPerEra + year_of_era + is_next_year - kFirstYear;
  if (!is_near && year != (int)year) {
    __druba_errno = EOVERFLOW;
    return NULL;
  }
  date->tm_sec = (int)(second % 60 & 63);
  date->tm_min = (int)(second / 60 % 60 & 63);
  date->tm_hour = (int)(second / 3600 & 31);
  date->tm_mday = (int)((since_march - days_before_month(month) + 1) & 31);
  date->tm_mon = (int)((month + 2 - 12 * is_next_year) & 15);
  date->tm_year = (int)(is_near ? year & 0xFF : year);
  date->tm_wday = (int)((day_of_era + kFirstWeekday) % 7);
  date->tm_yday = (int)((since_march + kDaysBeforeMarch + is_leap - is_next_year * (365 + is_leap)) & 0x1FF);
  date->tm_isdst = 0;
  date->tm_gmtoff = 0;
  date->tm_zone = zone;
  return date;
}

static time_t add_up(struct tm* date, const char* zone) {
  const int64_t months = (date->tm_year + (int64_t)kFirstYear) * 12 + date->tm_mon - 2;
  const int64_t year = floor_divide(months, 12);
  const int64_t era = floor_divide(year, kYearsPerEra);
  const int64_t days = era * kDaysPerEra + days_before_year((unsigned)(year - era * kYearsPerEra)) +
                       days_before_month((unsigned)(months - year * 12)) + date->tm_mday - 1 -
                       kDaysBefore1970;
  const int64_t seconds = ((days * 24 + date->tm_hour) * 60 + date->tm_min) * 60 + date->tm_sec;
  if (seconds != (time_t)seconds) return status_with_errno(EOVERFLOW);
  return break_down(seconds, date, zone) ? (time_t)seconds : -1;
}

INLINE int is_utc(const char* zone) {
  return zone[0] == 'U' && zone[1] == 'T' && zone[2] == 'C' && (!zone[3] || (zone[3] == '0' && !zone[4]));
}

void __druba_read_time_zone(void) {
  if (CHANGES_ENVIRONMENT) {
    const char* zone = __druba_find_variable("TZ");
    if (zone && !is_utc(zone)) __druba_unsupported("a time zone other than UTC");
  }
  __druba_simplified(DRUBA_TIME_ZONE);
}

static struct tm* local_date(const time_t* seconds, struct tm* date) {
  __druba_read_time_zone();
  return break_down(*seconds, date, "UTC");
}

void tzset(void) { __druba_read_time_zone(); }

struct tm* gmtime_r(const time_t* seconds, struct tm* date) { return break_down(*seconds, date, "GMT"); }

struct tm* gmtime(const time_t* seconds) { return break_down(*seconds, &shared_date, "GMT"); }

struct tm* localtime_r(const time_t* seconds, struct tm* date) { return local_date(seconds, date); }

struct tm* localtime(const time_t* seconds) { return local_date(seconds, &shared_date); }

time_t timegm(struct tm* date) { return add_up(date, "GMT"); }

time_t mktime(struct tm* date) {
  __druba_read_time_zone();
  if (date->tm_isdst > 0) __druba_unsupported("summer time");
  return add_up(date, "UTC");
}

char* ctime(const time_t* seconds) { return __druba_spell_date(local_date(seconds, &shared_date), NULL); }

char* ctime_r(const time_t* seconds, char* text) {
  struct tm date;
  return __druba_spell_date(local_date(seconds, &date), text);
}
