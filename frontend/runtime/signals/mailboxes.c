// The mailboxes of the running threads, and the signals that are pending.
#include "signals/signals.h"

struct mail __druba_mail;
_Thread_local int __druba_own_mailbox;
_Thread_local _Bool __druba_is_addressable;
_Thread_local uint64_t __druba_raised_signals;

INLINE int is_open(int mailbox) {
  return mailbox == 0 ? !__druba_mail.main_has_ended : __druba_mail.mailboxes[mailbox].thread != 0;
}

static int mailbox_of(pthread_t thread) {
  for (int mailbox = 0; mailbox <= __druba_mail.last_mailbox; mailbox++) {
    if (__druba_mail.mailboxes[mailbox].thread == thread) return mailbox;
  }
  return kNobody;
}

void __druba_open_mailbox(pthread_t thread) {
  begin_mail();
  int mailbox = 1;
  while (is_open(mailbox)) {
    if (++mailbox == kMostMailboxes)
      __druba_unsupported("more than 255 threads in a program that sends signals or cancels");
  }
  if (mailbox > __druba_mail.last_mailbox) __druba_mail.last_mailbox = mailbox;
  __druba_mail.mailboxes[mailbox].thread = thread;
  if (SENDS_SIGNALS) __druba_mail.mailboxes[mailbox].blocked = __druba_signal_mask;
  __druba_sync_end();
}

void __druba_find_own_mailbox(void) {
  begin_mail();
  __druba_own_mailbox = mailbox_of(__druba_self());
  __druba_is_addressable = 1;
  __druba_sync_end();
}

void __druba_name_main_mailbox(pthread_t thread) {
  if (__druba_is_addressable) return;
  begin_mail();
  __druba_mail.mailboxes[0].thread = thread;
  __druba_is_addressable = 1;
  __druba_sync_end();
}

int __druba_begin_with_thread(pthread_t thread, int* mailbox) {
  __druba_simplified(DRUBA_FRESH_HANDLES);
  if (!__druba_is_thread(thread)) {
    misuse("signal or cancellation for a thread that was joined, has ended detached, or was never created");
    __druba_simplified(DRUBA_BAD_HANDLE);
    return 0;
  }
  begin_mail();
  *mailbox = mailbox_of(thread);
  return 1;
}

static void remove_post(int index) {
  struct post* posts = __druba_mail.posts;
  for (const int last = --__druba_mail.post_count; index < last; index++) posts[index] = posts[index + 1];
  posts[index] = (struct post){0};
}

static uint64_t pending_for(int recipient) {
  uint64_t set = 0;
  for (int index = 0; index < __druba_mail.post_count; index++) {
    if (__druba_mail.posts[index].recipient == recipient) set |= BIT_OF(__druba_mail.posts[index].number);
  }
  return set;
}

// Once the mailbox is closed, nothing may interrupt the thread.
void __druba_close_mailbox(void) {
  __druba_cancellation.is_too_late = 1;
  for (;;) {
    __druba_allow_interrupts(NULL);
    begin_mail();
    if (!SENDS_SIGNALS || !(pending_for(__druba_own_mailbox) & ~__druba_signal_mask)) break;
    __druba_simplified(DRUBA_LAST_SIGNALS);
    __druba_deliver_signals(kOwnSignals, __druba_signal_mask);
  }
  for (int index = SENDS_SIGNALS ? __druba_mail.post_count : 0; index-- > 0;) {
    if (__druba_mail.posts[index].recipient == __druba_own_mailbox) remove_post(index);
  }
  __druba_mail.mailboxes[__druba_own_mailbox] = (struct mailbox){0};
  if (__druba_own_mailbox == 0) __druba_mail.main_has_ended = 1;
  while (__druba_mail.last_mailbox != 0 && !is_open(__druba_mail.last_mailbox)) __druba_mail.last_mailbox--;
  __druba_sync_end();
}

void __druba_set_signal_mask(uint64_t mask) {
  __druba_signal_mask = mask;
  if (SENDS_SIGNALS) __druba_mail.mailboxes[__druba_own_mailbox].blocked = mask;
}

uint64_t __druba_unblocked_signals(int except) {
  uint64_t set = 0;
  for (int mailbox = 0; mailbox <= __druba_mail.last_mailbox; mailbox++) {
    if (mailbox != except && is_open(mailbox)) set |= ~__druba_mail.mailboxes[mailbox].blocked;
  }
  return set;
}

uint64_t __druba_pending_signals(enum reach reach) {
  if (!SENDS_SIGNALS) return __druba_raised_signals;
  return pending_for(__druba_own_mailbox) | (reach != kOwnSignals ? pending_for(kProcess) : 0);
}

// Linux takes a lock to send a signal and to take one.
INLINE const void* channel_of(int recipient) {
  return recipient == kProcess ? (const void*)&__druba_mail : &__druba_mail.mailboxes[recipient];
}

// As in Linux, the main thread's mask decides whether an ignored signal for the process is kept.
void __druba_post_signal(struct post post) {
  const uint64_t bit = BIT_OF(post.number);
  const uint64_t blocked =
      SENDS_SIGNALS ? __druba_mail.mailboxes[post.recipient == kProcess ? 0 : post.recipient].blocked
                    : __druba_signal_mask;
  if (is_ignored(post.number)) {
    if (!(blocked & bit)) return;
  } else if (__druba_actions[post.number].handler == SIG_DFL) {
    const int is_for_any = SENDS_SIGNALS && post.recipient == kProcess;
    if ((is_for_any ? __druba_unblocked_signals(kNobody) : ~blocked) & bit) __druba_die_of(post.number);
  }
  const int queues = post.number >= __SIGRTMIN;
  if (!SENDS_SIGNALS) {
    if (queues && (__druba_raised_signals & bit))
      __druba_unsupported("raising a real-time signal that is pending");
    __druba_raised_signals |= bit;
    return;
  }
  __druba_release(channel_of(post.recipient));
  if (!queues && (pending_for(post.recipient) & bit)) return;
  if (__druba_mail.post_count == kMostPosts) __druba_unsupported("more than 32 pending signals");
  __druba_mail.posts[__druba_mail.post_count++] = post;
}

void __druba_discard_signal(int number) {
  __druba_raised_signals &= ~BIT_OF(number);
  for (int index = SENDS_SIGNALS ? __druba_mail.post_count : 0; index-- > 0;) {
    if (__druba_mail.posts[index].number == number) remove_post(index);
  }
}

// These are sent by the processor or by abort.
#define FAULTS                                                                                              \
  (BIT_OF(SIGILL) | BIT_OF(SIGTRAP) | BIT_OF(SIGABRT) | BIT_OF(SIGBUS) | BIT_OF(SIGFPE) | BIT_OF(SIGSEGV) | \
   BIT_OF(SIGSYS))

int __druba_arrives_from_outside(uint64_t set) {
  return __druba_injects(DRUBA_INJECT_SIGNAL) && (set & ~FAULTS) && __druba_inject(DRUBA_INJECT_SIGNAL);
}

// A wait for a signal is meant to last, unless the program has shown that it sends those signals itself.
static int is_for_a_sender(uint64_t set) {
  return SENDS_SIGNALS && set != 0 && !(set & (REQUESTS | ~__druba_mail.sent));
}

int __druba_arrives_as_awaited(uint64_t set) {
  if (!__druba_injects(DRUBA_INJECT_SIGNAL) || !(set & ~FAULTS)) return 0;
  return is_for_a_sender(set) ? __druba_inject(DRUBA_INJECT_SIGNAL) : (int)__druba_choose(2);
}

void __druba_await_mail(uint64_t set) {
  __druba_wait_until(!is_for_a_sender(set), DRUBA_FOR_SENDER, &__druba_mail);
  __druba_sync_end();
  __druba_rest();
  __druba_sync_begin(&__druba_mail);
}

INLINE int lowest_of(uint64_t set) { return __builtin_ctzll(set) + 1; }

// As in Linux, a thread's own signals come first, and of those the lowest.
int __druba_take_signal(uint64_t set, enum reach reach, struct post* post) {
  if (reach == kOutsideSignal) {
    set &= ~FAULTS;
    if (!set) return 0;
    for (unsigned skipped = __druba_choose((unsigned)__builtin_popcountll(set)); skipped != 0; skipped--)
      set &= set - 1;
    *post = (struct post){.code = SI_USER, .number = (short)lowest_of(set), .is_from_outside = 1};
    return 1;
  }
  const uint64_t own = __druba_pending_signals(kOwnSignals) & set;
  set &= own ? own : __druba_pending_signals(reach);
  if (!set) return 0;
  const int number = lowest_of(set);
  if (!SENDS_SIGNALS) {
    __druba_raised_signals &= ~BIT_OF(number);
    *post = (struct post){.code = number == SIGPIPE ? SI_USER : SI_TKILL, .number = (short)number};
    return 1;
  }
  const int recipient = own ? __druba_own_mailbox : kProcess;
  int index = 0;
  while (__druba_mail.posts[index].recipient != recipient || __druba_mail.posts[index].number != number)
    index++;
  *post = __druba_mail.posts[index];
  remove_post(index);
  __druba_acquire(channel_of(recipient));
  return 1;
}
