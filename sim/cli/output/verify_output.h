/* Prints whether a piece of evidence verifies. */
#pragma once

#include "sim/evidence/audit.h"

/* `key_given`: the user said whose signature it must bear. */
void verify_output_text(const FileAudit *self, bool key_given);

void verify_output_json(const FileAudit *self);
