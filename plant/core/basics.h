/* Time, indices and names, as every part of railhil uses them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Marks what only the plant, the monitor and the engine may write; the rest of the program reads
 * it, and changes it through their functions. To clang-tidy it is const everywhere else. The
 * compiler does not see that, since a struct must be the same in every file of a program. */
#if defined(__clang_analyzer__) && !defined(RAILHIL_WRITES_RUN_STATE)
#define READ_ONLY const
#else
#define READ_ONLY
#endif

/* Simulated time is a count of microseconds since the start of the run. */
#define MILLISECOND_US INT64_C(1000)
#define SECOND_US INT64_C(1000000)
#define MINUTE_US (60 * SECOND_US)
#define HOUR_US (60 * MINUTE_US)
#define NEVER INT64_MAX

/* The index that refers to nothing. */
#define NO_INDEX UINT32_MAX

/* Bytes in a name (UTF-8), with its terminator. */
#define NAME_SIZE 64

static inline double seconds_of(int64_t span_us) {
    return (double)span_us / 1e6;
}

static inline int64_t earlier_of(int64_t a_us, int64_t b_us) {
    return a_us < b_us ? a_us : b_us;
}

static inline int64_t later_of(int64_t a_us, int64_t b_us) {
    return a_us > b_us ? a_us : b_us;
}

/* `span_us` after `at_us`; NEVER if either is. */
static inline int64_t later_by(int64_t at_us, int64_t span_us) {
    return span_us >= NEVER - at_us ? NEVER : at_us + span_us;
}
