// The forms in which an outcome is presented.
#pragma once

#include <string>

#include "report/outcome.h"

namespace druba {

struct TextStyle {
  bool colour = false;
  bool fullSchedule = false;
  bool explain = false;
};

std::string textReport(const RunOutcome& outcome, TextStyle style);
std::string jsonReport(const RunOutcome& outcome);
std::string sarifReport(const RunOutcome& outcome);
std::string htmlReport(const RunOutcome& outcome);

}  // namespace druba
