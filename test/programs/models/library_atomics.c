// The atomics of Concurrency Kit and Userspace RCU, as Debian ships them.
// run: safe
// run: safe -O2
#include <assert.h>
#include <ck_pr.h>
#include <urcu/uatomic.h>

#define CK(S, T)                                                                                 \
  {                                                                                              \
    T cell, seen;                                                                                \
    ck_pr_store_##S(&cell, 5);                                                                   \
    assert(ck_pr_fas_##S(&cell, 6) == 5 && ck_pr_faa_##S(&cell, 2) == 6);                        \
    assert(!ck_pr_cas_##S##_value(&cell, 1, 2, &seen) && seen == 8 && ck_pr_cas_##S(&cell, 8, 1)); \
    assert(ck_pr_dec_##S##_is_zero(&cell) && !ck_pr_inc_##S##_is_zero(&cell));                   \
    ck_pr_neg_##S(&cell), ck_pr_not_##S(&cell), ck_pr_add_##S(&cell, 14), ck_pr_sub_##S(&cell, 2); \
    ck_pr_and_##S(&cell, 6), ck_pr_or_##S(&cell, 1), ck_pr_xor_##S(&cell, 3);                    \
    assert(ck_pr_load_##S(&cell) == 6);                                                          \
  }
#define CK_BITS(S, T)                                                                            \
  {                                                                                              \
    T cell = 0;                                                                                  \
    assert(!ck_pr_bts_##S(&cell, 9) && !ck_pr_btc_##S(&cell, 1) && ck_pr_btr_##S(&cell, 9) && cell == 2); \
  }
#define URCU(T)                                                                                  \
  {                                                                                              \
    T cell = 5;                                                                                  \
    assert(uatomic_xchg(&cell, 6) == 5 && uatomic_add_return(&cell, 2) == 8);                    \
    assert(uatomic_cmpxchg(&cell, 1, 2) == 8 && uatomic_cmpxchg(&cell, 8, 1) == 8);              \
    uatomic_inc(&cell), uatomic_add(&cell, 11), uatomic_dec(&cell), uatomic_and(&cell, 6), uatomic_or(&cell, 1); \
    assert(uatomic_read(&cell) == 5);                                                            \
  }

int main(void) {
  CK(8, uint8_t) CK(16, uint16_t) CK(32, uint32_t) CK(64, uint64_t) CK(char, char) CK(int, int)
  CK_BITS(16, uint16_t) CK_BITS(32, uint32_t) CK_BITS(64, uint64_t)
  URCU(char) URCU(short) URCU(int) URCU(long)

  int first, second;
  _Alignas(16) void *pair[2] = {&first, 0};
  void *seen[2], *swapped[2] = {&second, &first};
  ck_pr_load_ptr_2(pair, seen);
  assert(ck_pr_cas_ptr_2(pair, seen, swapped) && !ck_pr_cas_ptr_2_value(pair, seen, swapped, seen));
  assert(seen[0] == &second && ck_pr_fas_ptr(&pair[1], 0) == &first && !ck_pr_load_ptr(&pair[1]));
  double real;
  ck_pr_store_double(&real, 1.5);
  assert(ck_pr_cas_double(&real, 1.5, 2.5) && ck_pr_load_double(&real) == 2.5);
  ck_pr_stall(), ck_pr_rfo(pair), ck_pr_fence_memory(), ck_pr_fence_strict_load(), ck_pr_fence_strict_store();
  cmm_mb();
  caa_cpu_relax();
}
