/* A bench: which controllers are outside railhil, and how each is reached.
 *
 * This is the bench file as plain data, already validated and with every default filled in. It does
 * not change during a run. Paths are ready to open: the reader resolves them against the file. */
#pragma once

#include "plant/controllers/controller.h"
#include "sim/base/text_list.h"

enum {
    BENCH_PATH_SIZE = 1024,
    BENCH_HOST_SIZE = 256,
    BENCH_NOTES_SIZE = 1024,
    BENCH_PEER_SIZE = 64,
    BENCH_MAX_PEERS = 16,
};

/* How often the engine numbers a step during a run, and so how closely it can date a read. */
#define BENCH_MARK_US (10 * MILLISECOND_US)

/* railhil's own part on a link. `emulate` takes the other. */
typedef enum {
    ROLE_CLIENT, /* railhil connects, and polls the device */
    ROLE_SERVER, /* railhil listens, and the device polls it */
    ROLE_COUNT
} Role;

/* Names a row of transport.h. These numbers are in a bench's fingerprint, so add at the end. */
typedef enum {
    TRANSPORT_TCP,
    TRANSPORT_RTU,
    TRANSPORT_RTU_OVER_TCP,
    TRANSPORT_ZMQ,
    TRANSPORT_COUNT
} TransportKind;

typedef enum { PARITY_NONE, PARITY_EVEN, PARITY_ODD } Parity;
typedef enum { TABLE_COIL, TABLE_DISCRETE, TABLE_INPUT, TABLE_HOLDING, TABLE_COUNT } ModbusTable;

/* How the bench file writes addresses. In memory they are always as on the wire, from 0. */
typedef enum {
    NOTATION_WIRE,    /* holding 0 */
    NOTATION_MODICON, /* 40001 or 400001 */
} Notation;

/* Which half of a register, or which register of a pair, goes first. Modbus itself is big. */
typedef enum { ORDER_BIG, ORDER_LITTLE } Endianness;

/* Names indexed by value, ending in NULL; these are the bench file's words. */
extern const char *const ROLE_NAMES[];
extern const char *const PARITY_NAMES[];
extern const char *const TABLE_NAMES[];
extern const char *const NOTATION_NAMES[];
extern const char *const ORDER_NAMES[];

typedef struct {
    char host[BENCH_HOST_SIZE]; /* a name, or an IPv4 or IPv6 address without brackets */
    uint16_t port;
} TcpAddress;

typedef struct {
    char port[BENCH_PATH_SIZE];
    uint32_t baud; /* one that libmodbus knows */
    Parity parity;
    uint32_t stop_bits; /* 1 or 2; there are always 8 data bits */
    bool echo;          /* the adapter hears what it sends, as on two-wire RS-485 */
} SerialLine;

/* A ZeroMQ endpoint. The keys are the paths given to `keygen`, for the end that listens and the end
 * that connects; each end reads its own secret key and the other's public one. Both are empty
 * without CURVE, which the reader allows only on loopback. */
typedef struct {
    char endpoint[BENCH_PATH_SIZE];
    char server_key[BENCH_PATH_SIZE];
    char client_key[BENCH_PATH_SIZE];
} ZmqAddress;

/* The most bits or registers in one request. */
typedef struct {
    uint32_t read_bits;
    uint32_t read_registers;
    uint32_t write_bits;
    uint32_t write_registers;
    uint32_t read_gap; /* unmapped addresses that a read may cross; a write never crosses any */
} RequestLimits;

/* What the Modbus application protocol allows: each must fit a PDU of 253 bytes. */
enum {
    LIMIT_READ_BITS = 2000,
    LIMIT_READ_REGISTERS = 125,
    LIMIT_WRITE_BITS = 1968,
    LIMIT_WRITE_REGISTERS = 123,
    LIMIT_FUNCTION_23_WRITE_REGISTERS = 121,
};

/* Seen from the controller: railhil supplies its inputs, and the device its outputs. */
typedef enum { FLOW_INPUTS, FLOW_OUTPUTS, FLOW_COUNT } Flow;

/* A place in the Modbus tables. */
typedef struct {
    ModbusTable table;
    uint16_t address;
    uint8_t bit;   /* within a register, 0 being the least significant; else 0 */
    uint8_t width; /* in bits: 1, 16, or 32 for a pair of registers */
} ModbusLocation;

/* One line of the wiring list: a whole point, or one relay contact of it. */
typedef struct {
    uint32_t wire;
    uint32_t controller; /* whose wire it is */
    const PointSpec *spec;
    Flow flow;
    uint32_t contact; /* see contacts.h; NO_INDEX for the whole point */
    ModbusLocation at;
    bool inverted; /* only where the width is 1 */
} MappedPoint;

typedef struct {
    char name[NAME_SIZE];
    char notes[BENCH_NOTES_SIZE]; /* free text for the evidence: model, firmware, serial number */
    Controller *controllers;      /* in the file's order; no other device has any of them */
    uint32_t controller_count;

    Role role;
    TransportKind transport;
    TcpAddress tcp; /* of these three, the transport says which is in use */
    SerialLine serial;
    ZmqAddress zmq;
    uint8_t unit;

    int64_t period_us;  /* between polls */
    int64_t timeout_us; /* without an answer, or as a server without a poll, the link is lost */
    int64_t heartbeat_timeout_us; /* longest that a wired heartbeat may stand still */

    /* As a TCP server. With no peers listed the address is a loopback one, open to this host. */
    char allowed_peers[BENCH_MAX_PEERS][BENCH_PEER_SIZE]; /* IPv4 or IPv6 addresses */
    uint32_t allowed_peer_count;
    int64_t idle_timeout_us; /* a connection that stays silent this long is closed */

    RequestLimits limits;
    bool function_23; /* a write and a read of holding registers may share one request */
    Endianness word_order;
    Endianness byte_order; /* of every register */
    Notation notation;

    MappedPoint *points; /* in order of wire, then contact; none unless its transport maps them */
    uint32_t point_count;
    char io_list_path[BENCH_PATH_SIZE]; /* the CSV file that the points came from, or empty */
    char *io_list_text;                 /* its text in UTF-8, for the evidence, or NULL */
} BenchDevice;

/* How the paced loop treats time. */
typedef struct {
    int64_t start_timeout_us;   /* for every device to answer or poll */
    int64_t settle_us;          /* the run goes on this long after the last event */
    int64_t overrun_us;         /* lateness that counts as an overrun */
    uint32_t overrun_budget;    /* more overruns than this spoil the run */
    uint32_t realtime_priority; /* for SCHED_FIFO, 1 to 99; 0 leaves scheduling alone */
} BenchTiming;

typedef struct {
    BenchDevice *devices;
    uint32_t device_count;
    ZmqAddress bridge; /* where a stand-alone bridge listens; an empty endpoint means in-process */
    BenchTiming timing;
    TextList cautions; /* with file and line: what is allowed, but is likely a mistake */
} Bench;

/* Every setting at its default, with no name, address, controllers or points. */
BenchDevice bench_device_defaults(void);
BenchTiming bench_timing_defaults(void);

/* Frees the devices and their arrays and texts, which must come from malloc. */
void bench_release(Bench *self);

/* The device's copy of the controller with that number, or NULL if it does not play it. */
const Controller *bench_controller(const BenchDevice *self, uint32_t controller);

/* The index of the device that plays a controller, or NO_INDEX if it stays emulated. */
uint32_t bench_device_of(const Bench *self, uint32_t controller);

static inline bool table_holds_bits(ModbusTable table) {
    return table == TABLE_COIL || table == TABLE_DISCRETE;
}

/* Whether a Modbus client can write to it. */
static inline bool table_is_writable(ModbusTable table) {
    return table == TABLE_COIL || table == TABLE_HOLDING;
}

/* A whole point of a controller, still without a location. */
static inline MappedPoint mapped_point(const Controller *controller, uint32_t slot) {
    return (MappedPoint){.wire = controller_wire(controller, slot),
                         .controller = controller->number,
                         .spec = controller_point(controller, slot),
                         .flow = controller_is_input(controller, slot) ? FLOW_INPUTS : FLOW_OUTPUTS,
                         .contact = NO_INDEX};
}

/* The slots from `first` up to `end`. */
typedef struct {
    uint32_t first;
    uint32_t end;
} SlotRange;

/* The slots that go one way, the unused ones and the heartbeat included. */
static inline SlotRange flow_slots(const Controller *controller, Flow flow) {
    return flow == FLOW_INPUTS ? (SlotRange){0, controller->first_output}
                               : (SlotRange){controller->first_output, controller->first_field};
}

static inline Flow flow_opposite(Flow flow) {
    return flow == FLOW_INPUTS ? FLOW_OUTPUTS : FLOW_INPUTS;
}

/* How many addresses a location takes. */
static inline uint32_t location_span(ModbusLocation at) {
    return at.width == 32 ? 2 : 1;
}

static inline bool location_is_register_bit(ModbusLocation at) {
    return at.width == 1 && !table_holds_bits(at.table);
}
