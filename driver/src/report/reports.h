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

std::string textReport(const Outcome& outcome, TextStyle style);
std::string jsonReport(const Outcome& outcome);
std::string sarifReport(const Outcome& outcome);
std::string htmlReport(const Outcome& outcome);

}  // namespace druba
