#include "explore/batch.h"

#include "interp/state/word_hash.h"

namespace druba {
namespace {

// Gives the turn to one thread after another, until one moves or the round ends. Returns that thread.
uint32_t findMover(Batch& batch, const Batch::Task& task, AnyStepper& stepper, Image& image) {
  const StateRecord record(batch.records.at(task.record));
  const StateView state = record.state();
  image.clear();
  for (uint32_t thread = task.turn.thread;;) {
    stepper.image(state, ThreadId{thread}, image);
    ++batch.images;
    if (image.size() != 0 || image.failed()) return thread;
    ++thread;
    if (batch.singleTurns) return thread;
    if (task.turn.sweeps) thread = record.nextUnexpanded(thread);
    if (thread == record.threads() || record.expanded(thread)) return thread;
  }
}

}  // namespace

void Batch::clear() {
  tasks.clear();
  checks.clear();
  records.clear();
}

void Batch::run(AnyStepper& stepper, Image& image) {
  outcomes.clear();
  successors.clear();
  successorWords.clear();
  images = 0;
  failure = {};
  for (const Check& check : checks) {
    if (stepper.fails(StateRecord(records.at(check.record)).state())) {
      failure = {check.state, false};
      return;
    }
  }
  for (const Task& task : tasks) {
    const uint32_t thread = findMover(*this, task, stepper, image);
    if (image.failed()) {
      failure = {task.turn.state, true};
      return;
    }
    outcomes.push_back({thread, static_cast<uint32_t>(image.size())});
    for (size_t index = 0; index < image.size(); ++index) {
      const StateView state = image[index];
      successors.push_back(
          {successorWords.add(state), static_cast<uint32_t>(state.size()), hashWords(state)});
    }
  }
}

}  // namespace druba
