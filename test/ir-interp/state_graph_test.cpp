#include "interp/system/state_graph.h"

#include <gtest/gtest.h>

#include <set>

#include "frontend/load.h"
#include "scratch.h"

namespace druba {
namespace {

TEST(StateGraph, LabelsEdgesAndKeepsThoseThatStutter) {
  const Scratch scratch;
  const Program program = llvm::cantFail(loadProgram({.files = {{.path = scratch.write("p.c", R"(
    #include <pthread.h>
    int flag;
    void* spin(void* unused) { while (!flag) {} return unused; }
    int main(void) { pthread_t t; pthread_create(&t, 0, spin, 0); flag = 1; pthread_join(t, 0); }
  )")}}}));
  ProgramSystem system(program, Rules(program, false), {}, false);
  StateGraph graph(system, system.initial());
  size_t expanded = 0;
  while (graph.expandNext([](uint32_t, const Outcome&) { return true; })) ++expanded;
  EXPECT_EQ(expanded, graph.size());

  std::set<ThreadId> movers;
  std::set<ThreadId> spinners;
  for (const Transition& edge : graph.transitions()) {
    movers.insert(edge.label.thread);
    if (edge.from != edge.to) continue;
    spinners.insert(edge.label.thread);
    EXPECT_NE(edge.label.accesses, FootprintId::Empty);
  }
  EXPECT_EQ(movers, (std::set{ThreadId{0}, ThreadId{1}}));
  EXPECT_EQ(spinners, std::set{ThreadId{1}});
}

}  // namespace
}  // namespace druba
