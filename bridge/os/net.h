/* TCP sockets for links: names and IPv6, no blocking, no delay for small frames, keep-alive. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/base/reason.h"

/* A connected socket, or -1 with the reason and errno. */
int net_connect(const TcpAddress *address, int64_t deadline_us, Reason *why);

/* A listening socket, or -1 with the reason. Port 0 takes any free one. */
int net_listen(const TcpAddress *address, Reason *why);

/* The port that a socket is bound to. */
uint16_t net_port(int descriptor);

/* The next connection and its peer's address, or -1 if none is waiting. */
int net_accept(int listener, char peer[BENCH_PEER_SIZE]);

/* Whether two numeric addresses mean the same host, however they are written. */
bool net_same_host(const char *a, const char *b);
