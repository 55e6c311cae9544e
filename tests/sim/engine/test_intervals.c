/* Sets of stretches of time. */
#include "sim/engine/intervals.h"
#include "tests/sim/engine/generate.h"
#include "tests/trial.h"

enum { SPAN = 200 };

Test(intervals, a_set_covers_what_was_added_in_any_order) {
    for (uint64_t seed = 0; seed < 200; seed++) {
        Dice dice = {seed, 0};
        Intervals set = {0};
        bool covered[SPAN + 20] = {0};
        for (uint32_t left = dice_roll(&dice, 0, 40); left > 0; left--) {
            const int64_t from = dice_roll(&dice, 0, SPAN);
            const Interval added = {from, from + dice_roll(&dice, 1, 12)};
            intervals_add(&set, added);
            for (int64_t at = added.from_us; at < added.to_us; at++) {
                covered[at] = true;
            }
        }
        const int64_t from = dice_roll(&dice, 0, SPAN);
        const Interval window = {from, dice_roll(&dice, (uint32_t)from, SPAN)};
        int64_t wanted = 0;
        for (int64_t at = window.from_us; at < window.to_us; at++) {
            wanted += covered[at];
            cr_assert_eq(intervals_at(&set, at) != NULL,
                         covered[at] || (at > 0 && covered[at - 1]));
        }
        cr_assert_eq(intervals_covered_us(&set, window), wanted);
        intervals_release(&set);
    }
}
