/* Scripts that teach a shell railhil's commands and options, from the command table. */
#pragma once

/* Each prints its script to stdout. */
void completion_print_bash(void);
void completion_print_zsh(void);
void completion_print_fish(void);
