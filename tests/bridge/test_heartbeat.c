/* Telling a heartbeat that began again from one that wrapped. */
#include <criterion/criterion.h>

#include "bridge/port/heartbeat.h"

static uint32_t resets_in(uint32_t from, uint32_t step, uint32_t modulus, uint32_t readings) {
    Heartbeat heartbeat = {0};
    uint32_t resets = 0;
    for (uint32_t i = 0; i < readings; i++) {
        resets += heartbeat_was_reset(&heartbeat, (uint16_t)((from + i * step) % modulus));
    }
    return resets;
}

Test(heartbeat, a_wrap_or_a_toggle_is_no_reset) {
    static const uint32_t MODULI[] = {2, 100, 256, 1000, 32768, 65536};
    for (size_t i = 0; i < COUNT_OF(MODULI); i++) {
        cr_expect_eq(resets_in(MODULI[i] - 1, 1, MODULI[i], 70000), 0, "%u", MODULI[i]);
        cr_expect_eq(resets_in(0, 21, MODULI[i], 70000), 0, "%u", MODULI[i]);
    }
}

Test(heartbeat, a_fall_from_anywhere_else_is_one) {
    cr_expect_eq(resets_in(0, 1, 170, 200), 1);
    cr_expect_eq(resets_in(39000, 20, 40000, 60), 1);
}
