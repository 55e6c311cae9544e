/* Point maps from CSV files. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/sim/benchfile/fixture.h"

static char path[] = "/tmp/railhil-io-list-XXXXXX";

static void create_file(void) {
    const int descriptor = mkstemp(path);
    cr_assert_geq(descriptor, 0);
    close(descriptor);
}

static void remove_file(void) {
    unlink(path);
}

TestSuite(io_list, .init = create_file, .fini = remove_file);

/* Saves the list, and returns a bench file that names it. */
static const char *bench_with(const char *csv) {
    FILE *file = fopen(path, "w");
    cr_assert_not_null(file);
    fputs(csv, file);
    fclose(file);
    static char text[512];
    snprintf(text, sizeof text, DEVICE "  points: %s\n- {name: plc2, controls: B3, tcp: h}", path);
    return text;
}

Test(io_list, however_a_spreadsheet_saves_it) {
    static const char *const FORMS[] = {
        "point,address\nB2.aspect_forward,holding 10\nB2.run,holding 2 bit 3 inverted",
        "\xEF\xBB\xBFsep=;\r\nCabinet 4, rev. B;;\r\n;;\r\nAddress;Table;Bit;Inverted;Point\r\n"
        "10;Holding Register;;;B2.aspect_forward\r\n;;;;\r\n2;holding;3;TRUE;B2.run\r\n",
        "point,address,bit,inverted\nB2.aspect_forward,holding 10,,\nB2.run,holding 2,3.0,1.0\n",
        "point\tbit\taddress\twidth\tinverted\rB2.aspect_forward\t\tholding 10\t16\tno\r"
        "B2.run\xC2\xA0\t3\t holding 2\t1\t1\r",
        "\"point\",\"address\",\"comment\",# wire colour,\n# lamps\n"
        "\"B2.aspect_forward\", \"holding 10\",\"two\nlines, \"\"quoted\"\"\",blue\n"
        ",holding 11,spare\nB2.run,holding 2 bit 3 inverted\n",
    };
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        cr_expect_eq(load(bench_with(FORMS[i]))->devices->point_count, 2);
        expect_point("B2.aspect_forward", "holding 10");
        expect_point("B2.run", "holding 2 bit 3 inverted");
    }
}

Test(io_list, one_list_serves_several_devices_and_is_kept_for_the_evidence) {
    const char *csv = "device,point,address\nplc1,B2.aspect_forward,input 0\n"
                      "plc2,B3.aspect_forward,input 0\n";
    const BenchDevice *device = load(bench_with(csv))->devices;
    cr_expect_eq(device->point_count, 1);
    cr_expect_str_eq(device->io_list_path, path);
    cr_expect_str_eq(device->io_list_text, csv);
}

Test(io_list, a_modicon_column_settles_the_notation) {
    load(bench_with("point,address,modicon\nB2.aspect_forward,holding 40001,440002\n"
                    "B2.run,coil 4,5\nB2.report,input 0,300001\nB2.detector,holding 7,\n"));
    expect_point("B2.aspect_forward", "holding 40001");
    expect_point("B2.run", "coil 4");
    expect_point("B2.report", "input 0");
    expect_point("B2.detector", "holding 7");
}

Test(io_list, an_unknown_column_is_ignored_with_a_warning) {
    const Bench *bench = load(bench_with("point,address,Polarity\nB2.aspect_forward,input 3,NC\n"));
    cr_assert_eq(bench->cautions.count, 1);
    cr_expect_not_null(
        strstr(bench->cautions.texts[0], ":1:15: warning: the column 'Polarity' is ignored"));
    expect_point("B2.aspect_forward", "input 3");
}

Test(io_list, refusals) {
    // clang-format off
    static const Refusal REFUSALS[] = {
        {"", ":1:1: an I/O list needs a header row"},
        {"B2.run,coil 0\n", "needs a header row"},
        {"point,address\n", "B2.aspect_forward is not wired"},
        {"point,address,invertd\n", ":1:15: unknown column 'invertd', did you mean 'inverted'?"},
        {"point,address,Address\n", ":1:15: a second column"},
        {"point,address\r\n\r\nB2.run,coil x\r\n", ":3:8: 'coil x' is not an address"},
        {"notes,point,address\n\"a\nb\",,\n\xC5\xBC,B2.rnu,coil 0\n", ":4:3: unknown block point"},
        {"point,table,address\nB2.detector,holding,1,024\n", ":2:23: this row has more cells"},
        {"point,table,address\nB2.run,holding,10.0\n", "write 10.0 in plain digits"},
        {"point,table,address\nB2.run,holding,1.02E+03\n", "without a separator or an exponent"},
        {"point,table,address\nB2.detector,holding,\n", "B2.detector has no address"},
        {"point,address,inverted\nB2.run,coil 0,maybe\n", ":2:15: unknown value of 'inverted'"},
        {"point,address\nB2.run,\"coil 0\n", ":2:8: a quotation mark"},
        {"point,address\nB2.run,coil 0\nB2.run,coil 1\n", ":3:8: B2.run is already wired on line 2"},
        {"point,address,modicon\nB2.run,holding 1,40001\n", ":2:8: 'holding 1' is 40002 in Modicon notation, but"},
        {"device,point,address\nplc3,B2.run,coil 0\n", ":2:1: unknown device 'plc3'"},
        {"point,address\nB2.run,coil 0 \xB5\n", "save it as UTF-8"},
    };
    // clang-format on
    for (size_t i = 0; i < COUNT_OF(REFUSALS); i++) {
        expect_refusal(bench_with(REFUSALS[i].text), REFUSALS[i].message);
    }
    expect_refusal(DEVICE "  points: none.csv", ":6:11: the I/O list lab/none.csv: cannot open it");
}
