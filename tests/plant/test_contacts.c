/* Values as relay contacts, and back. */
#include <criterion/criterion.h>

#include "plant/io/contacts.h"

#include "plant/track/layout.h"

#define CLOSED(contact) (1U << (contact))

Test(contacts, every_value_of_every_choice_survives_its_contacts) {
    uint32_t checked = 0;
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        for (uint32_t slot = 0; slot < (*type)->first_field; slot++) {
            const PointSpec *spec = &(*type)->points[slot];
            if (spec->type != POINT_CHOICE || contacts_names(spec)[0] == NULL) {
                continue;
            }
            for (uint16_t value = 0; value <= point_max(spec); value++, checked++) {
                cr_expect_eq(contacts_decode(spec, contacts_encode(spec, value)), value, "%s = %u",
                             spec->name, value);
            }
        }
    }
    cr_assert_gt(checked, 70);
}

Test(contacts, only_the_four_true_lamp_images_permit) {
    const uint16_t aspect_of[16] = {
        [CLOSED(CONTACT_GREEN)] = ASPECT_S2,
        [CLOSED(CONTACT_GREEN) | CLOSED(CONTACT_FLASH)] = ASPECT_S3,
        [CLOSED(CONTACT_ORANGE) | CLOSED(CONTACT_FLASH)] = ASPECT_S4,
        [CLOSED(CONTACT_ORANGE)] = ASPECT_S5,
    };
    for (uint16_t lamps = 0; lamps < 16; lamps++) {
        const uint16_t aspect =
            contacts_decode(&BLOCK_CONTROLLER.points[BLOCK_ASPECT_FORWARD], lamps);
        cr_expect_eq(aspect_permits(aspect) ? aspect : 0, aspect_of[lamps], "lamps %x", lamps);
    }
}

Test(contacts, two_lamps_are_doubtful_and_a_flasher_alone_is_dark) {
    const uint16_t both = CLOSED(CONTACT_GREEN) | CLOSED(CONTACT_ORANGE);
    cr_expect_eq(contacts_decode(&BLOCK_CONTROLLER.points[BLOCK_ASPECT_REVERSE], both),
                 ASPECT_DOUBTFUL);
    cr_expect_eq(
        contacts_decode(&BLOCK_CONTROLLER.points[BLOCK_ASPECT_REVERSE], CLOSED(CONTACT_FLASH)),
        ASPECT_S0);
}

Test(contacts, the_safe_state_overrides_any_lamp) {
    const uint16_t closed = CLOSED(CONTACT_GREEN) | CLOSED(CONTACT_SAFE_STATE);
    cr_assert_eq(contacts_decode(&BLOCK_CONTROLLER.points[BLOCK_REPORT], closed), ASPECT_S6);
}

Test(contacts, contradictions_and_unknown_values_restrict) {
    cr_expect_eq(contacts_decode(&BLOCK_CONTROLLER.points[BLOCK_DETECTOR], 3), READING_UNSURE);
    cr_expect_eq(contacts_decode(&STATION_CONTROLLER.points[STATION_VOTE], 3), DIRECTION_NONE);
    cr_expect_eq(contacts_encode(&BLOCK_CONTROLLER.points[BLOCK_DETECTOR], 9), 0);
    cr_expect_eq(contacts_encode(&BLOCK_CONTROLLER.points[BLOCK_NEXT_ASPECT], 99),
                 CLOSED(CONTACT_RED) | CLOSED(CONTACT_GREEN));
}
