// Dates, the environment, the texts of errors, and mappings.
// run: safe -DCASE=dates
// run: safe -DCASE=dates -m32
// run: safe -DCASE=date_texts
// run: safe -DCASE=environment
// run: safe -DCASE=error_texts
// run: safe -DCASE=mappings
// run: memory -DCASE=unmapped
// run: memory -DCASE=freed_mapping
// run: unknown -DCASE=half_unmapped
// run: unknown -DCASE=fork
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

void is_date(time_t seconds, int year, int month, int day, int weekday, int day_of_year) {
  struct tm date;
  assert(gmtime_r(&seconds, &date) == &date && date.tm_year == year - 1900 && date.tm_mon == month - 1);
  assert(date.tm_mday == day && date.tm_wday == weekday && date.tm_yday == day_of_year);
  assert(timegm(&date) == seconds);
}

void dates(void) {
  is_date(0, 1970, 1, 1, 4, 0);
  is_date(-1, 1969, 12, 31, 3, 364);
  is_date(951782400, 2000, 2, 29, 2, 59);
  is_date(978307199, 2000, 12, 31, 0, 365);
  is_date(1677628800, 2023, 3, 1, 3, 59);
#ifdef __x86_64__
  is_date(4107542400, 2100, 3, 1, 1, 59);
  is_date(-62167219201, -1, 12, 31, 5, 364);
  assert(!gmtime(&(time_t){1L << 62}) && errno == EOVERFLOW);
#endif
  setenv("TZ", "UTC", 1);
  struct tm date = {.tm_year = 99, .tm_mon = 13, .tm_mday = 30, .tm_sec = -1};
  assert(mktime(&date) == 951868799 && date.tm_mon == 1 && date.tm_mday == 29 && date.tm_hour == 23);
  assert(gmtime(&(time_t){0}) == localtime(&(time_t){1}));
}

void date_texts(void) {
  const time_t when = 1709600523;
  char text[80];
  setenv("TZ", "UTC", 1);
  assert(!strcmp(ctime(&when), "Tue Mar  5 01:02:03 2024\n") && ctime(&when) == asctime(gmtime(&when)));
  assert(!strcmp(ctime_r(&when, text), ctime(&when)));
  assert(strftime(text, sizeof text, "%F %T%z %Z|%A %B %j %u%w|%D %r%%", localtime(&when)) != 0);
  assert(!strcmp(text, "2024-03-05 01:02:03+0000 UTC|Tuesday March 065 22|03/05/24 01:02:03 AM%"));
  assert(strftime(text, 5, "%Y", gmtime(&when)) == 4 && strftime(text, 4, "%Y", gmtime(&when)) == 0);
}

void environment(void) {
  static char entry[] = "B=3";
  assert(clearenv() == 0 && setenv("A", "1", 0) == 0 && setenv("A", "2", 0) == 0 && setenv("AB", "", 1) == 0);
  const char *old = getenv("A");
  assert(setenv("A", "2", 1) == 0 && !strcmp(old, "1") && !strcmp(getenv("A"), "2") && !getenv(""));
  assert(setenv("A=", "", 1) == -1 && errno == EINVAL && unsetenv("") == -1);
  assert(putenv(entry) == 0 && getenv("B") == entry + 2 && unsetenv("A") == 0 && !getenv("A"));
  assert(*getenv("AB") == 0 && putenv("B") == 0 && !getenv("B"));
}

int __xpg_strerror_r(int, char *, size_t);

void error_texts(void) {
  char text[8];
  assert(!strcmp(strerror_r(EPIPE, text, sizeof text), "Broken pipe") && !strcmp(strerror(EOWNERDEAD), "Owner died"));
  assert(__xpg_strerror_r(EPIPE, text, sizeof text) == ERANGE && !strcmp(text, "Broken "));
  assert(__xpg_strerror_r(0, text, sizeof text) == 0 && __xpg_strerror_r(-1, text, sizeof text) == EINVAL);
}

char *map(size_t size) { return mmap(0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }

void mappings(void) {
  assert(map(0) == MAP_FAILED && errno == EINVAL && map(-1) == MAP_FAILED && errno == ENOMEM);
  char *pages = map(4097);
  assert((size_t)pages % 4096 == 0 && pages[8191] == 0 && munmap(pages + 1, 1) == -1);
  free(malloc(1));
  assert(munmap(pages, 8000) == 0);
}

void unmapped(void) {
  char *page = map(1);
  munmap(page, 1);
  *page = 1;
}

void freed_mapping(void) { free(map(1)); }

void half_unmapped(void) { munmap(map(8192), 4096); }

int main(void) { CASE(); }
