/* Reads a bench file, and checks it against the line that it is to control. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/input/fields.h"
#include "sim/input/text_file.h"

/* The keys at the top of a bench file, which lead to all the others. */
extern const Field BENCH_FIELDS[];

/* Fills `bench`, reading any I/O lists that the file names. It keeps no pointer to the file or the
 * layout; free it with bench_release. After a failure it is empty. Its cautions are for the
 * user to see. */
bool benchfile_load(Bench *bench, const TextFile *file, const Layout *layout,
                    Diagnostic *diagnostic);

/* The same for a bench file that evidence has kept. `io_lists` are the texts of the lists that it
 * names, in their order and ending in NULL; no file is read. */
bool benchfile_load_recorded(Bench *bench, const TextFile *file, const char *const *io_lists,
                             const Layout *layout, Diagnostic *diagnostic);
