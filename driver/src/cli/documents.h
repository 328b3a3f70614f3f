// The texts that describe the command line, all made from the option table.
#pragma once

#include <string>

#include "cli/options.h"

namespace druba {

std::string renderDocument(Document document);

}  // namespace druba
