/* The manual page railhil(1), from the command table. */
#pragma once

/* Prints it to stdout, as roff with the man macros. */
void manpage_print(void);
