// What wakes a thread that waits on a descriptor, and what leaves it there.
// run: safe -DWAIT=by_read -DWAKE=send_byte
// run: safe -DWAIT=by_poll -DWAKE=send_byte
// run: safe -DWAIT=by_select -DWAKE=send_byte
// run: safe -DWAIT=by_epoll -DWAKE=send_byte
// run: safe -DWAIT=by_read -DWAKE=close_writer
// run: safe -DWAIT=by_poll -DWAKE=close_writer
// run: safe -DWAIT=by_epoll -DWAKE=close_writer
// run: deadlock -DWAIT=by_read -DWAKE=close_reader
// run: deadlock -DWAIT=by_poll -DWAKE=close_reader
// run: deadlock -DWAIT=by_select -DWAKE=close_reader
// run: deadlock -DWAIT=by_epoll -DWAKE=close_reader
// run: deadlock -DWAIT=by_read -DWAKE=stop_blocking
// run: deadlock -DWAIT=by_poll -DWAKE=send_and_take
// run: deadlock -DWAIT=by_two_edges -DWAKE=send_byte
// run: safe -DWAIT=by_timed_poll -DWAKE=close_reader
// run: safe -DWAIT=by_poll_with_input -DWAKE=stop_blocking
// run: safe -DWAIT=by_long_write -DWAKE=take_page
// run: deadlock -DWAIT=by_long_write -DWAKE=stop_blocking
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <unistd.h>
int ends[2], set;

void by_read(void) { read(ends[0], &(char){0}, 1); }
void by_poll(void) { poll(&(struct pollfd){ends[0], POLLIN}, 1, -1); }
void by_timed_poll(void) { poll(&(struct pollfd){ends[0], POLLIN}, 1, 1000); }
void by_poll_with_input(void) { poll((struct pollfd[]){{ends[0], POLLIN}, {STDIN_FILENO, POLLIN}}, 2, -1); }
void by_epoll(void) { epoll_wait(set, &(struct epoll_event){0}, 1, -1); }
void by_two_edges(void) { by_epoll(), by_epoll(); }
void by_select(void) {
  fd_set in;
  FD_ZERO(&in);
  FD_SET(ends[0], &in);
  select(ends[0] + 1, &in, 0, 0, 0);
}
void by_long_write(void) {
  static const char pages[17 * 4096];
  write(ends[1], pages, sizeof pages);
}

void send_byte(void) { write(ends[1], "a", 1); }
void send_and_take(void) { send_byte(), by_read(); }
void close_writer(void) { close(ends[1]); }
void close_reader(void) { close(ends[0]); }
void stop_blocking(void) { fcntl(ends[0], F_SETFL, O_NONBLOCK); }
void take_page(void) {
  char page[4096];
  read(ends[0], page, sizeof page);
}

void *waiter(void *arg) {
  WAIT();
  return arg;
}

int main(void) {
  pthread_t thread;
  pipe(ends);
  set = epoll_create1(0);
  epoll_ctl(set, EPOLL_CTL_ADD, ends[0], &(struct epoll_event){EPOLLIN | EPOLLET});
  pthread_create(&thread, 0, waiter, 0);
  WAKE();
  pthread_join(thread, 0);
}
