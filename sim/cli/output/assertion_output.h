/* What `refine` prints of one assertion. */
#pragma once

#include "sim/cli/command.h"
#include "sim/csp/check/check.h"

ExitStatus csp_exit_status(CspStatus status);

/* "holds", "fails" or "unknown". */
const char *csp_verdict_word(const CspVerdict *verdict);

/* The visible events among them, or all with the hidden ones in brackets. */
json_t *csp_events_json(const CspModel *model, const U32Vector *events, bool with_hidden);

json_t *csp_verdict_json(const CspModel *model, uint32_t assertion, const CspVerdict *verdict,
                         bool with_hidden);

void csp_verdict_print(const CspModel *model, uint32_t assertion, const CspVerdict *verdict,
                       bool with_hidden);
