/* What the fuzz targets share. A target aborts when a decoder breaks its contract. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/input/diagnostic.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_abort(__FILE__, __LINE__, #condition))

_Noreturn void fuzz_abort(const char *file, int line, const char *what);

/* A refusal is one line of UTF-8 that starts with its place, in a file with the given name. */
void fuzz_check_refusal(const Diagnostic *diagnostic, const char *file);

/* The layout of the small line in railway.h, loaded once. */
const Layout *fuzz_layout(void);

/* Loads a bench file for that line. False if it is refused. */
bool fuzz_load_bench(Bench *bench, const char *text, size_t size);

/* The input as text, to be freed. NULL unless it is UTF-8 without a NUL, which callers ensure. */
char *fuzz_text(const uint8_t *bytes, size_t size);

/* Writes an RTU checksum over the last two bytes, which chance would seldom find. */
void fuzz_mend_checksum(uint8_t *bytes, size_t size);

/* Closes a TCP connection so that its port is free at once. */
void fuzz_hang_up(int descriptor);
