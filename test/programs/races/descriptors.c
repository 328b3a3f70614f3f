// What a thread did before it sent comes before what another does once it has seen that.
// run: safe -check=race -DMAKE=make_pipe -DWAIT=by_read
// run: race -check=race -DMAKE=make_pipe -DWAIT=by_read -DAPART
// run: safe -check=race -DMAKE=make_pipe -DWAIT=by_poll
// run: race -check=race -DMAKE=make_pipe -DWAIT=by_poll -DAPART
// run: safe -check=race -DMAKE=make_pipe -DWAIT=by_select
// run: race -check=race -DMAKE=make_pipe -DWAIT=by_select -DAPART
// run: safe -check=race -DMAKE=make_pipe -DWAIT=by_epoll
// run: race -check=race -DMAKE=make_pipe -DWAIT=by_epoll -DAPART
// run: safe -check=race -DMAKE=make_counter -DWAIT=by_read
// run: race -check=race -DMAKE=make_counter -DWAIT=by_read -DAPART
// run: safe -check=race -DMAKE=make_sockets -DWAIT=by_read
// run: race -check=race -DMAKE=make_sockets -DWAIT=by_read -DAPART
// run: safe -check=race -DMAKE=make_sockets -DWAIT=by_recv
// run: race -check=race -DMAKE=make_sockets -DWAIT=by_recv -DAPART
// run: safe -check=race -DMAKE=make_pipe -DWAIT=by_read -DBY_CLOSE
// run: race -check=race -DMAKE=make_pipe -DWAIT=by_read -DBY_CLOSE -DAPART
// run: safe -check=race -DMAKE=make_sockets -DWAIT=by_read -DBY_CLOSE
// run: race -check=race -DMAKE=make_sockets -DWAIT=by_read -DBY_CLOSE -DAPART
// run: race -check=race -DMAKE=make_pipe -DWAIT=into_data -DAPART
#include "pair.h"
#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <unistd.h>
int ends[2];

void make_pipe(void) { pipe(ends); }
void make_counter(void) { ends[0] = ends[1] = eventfd(0, 0); }
void make_sockets(void) { socketpair(AF_UNIX, SOCK_STREAM, 0, ends); }

void by_read(void) { read(ends[0], &(uint64_t){0}, 8); }
void by_recv(void) { recv(ends[0], &(uint64_t){0}, 8, 0); }
void by_poll(void) { poll(&(struct pollfd){ends[0], POLLIN}, 1, -1); }
void by_select(void) {
  fd_set in;
  FD_ZERO(&in);
  FD_SET(ends[0], &in);
  select(ends[0] + 1, &in, 0, 0, 0);
}
void by_epoll(void) {
  struct epoll_event event = {EPOLLIN};
  const int set = epoll_create1(0);
  epoll_ctl(set, EPOLL_CTL_ADD, ends[0], &event);
  epoll_wait(set, &event, 1, -1);
}
void into_data(void) {
  read(ends[0], &data, sizeof data);
  pause();
}

void prepare(void) { MAKE(); }

void first(void) {
  if (!APART) data = 1;
#ifdef BY_CLOSE
  close(ends[1]);
#else
  write(ends[1], &(uint64_t){1}, 8);
#endif
  if (APART) data = 1;
}

void second(void) {
  WAIT();
  data = 2;
}
