/* The result of `run`, for people or as JSON. */
#pragma once

#include "sim/cli/output/run_log.h"

/* For a session that has ended. */
void result_print(const Session *session, const Commentary *commentary);
