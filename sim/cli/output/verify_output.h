/* Prints whether a piece of evidence verifies. */
#pragma once

#include "sim/evidence/verification.h"

/* `key_given`: the user said whose signature it must bear. */
void verify_output_text(const FileVerification *self, bool key_given);

void verify_output_json(const FileVerification *self);
