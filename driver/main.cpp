#include <cstdlib>

#include "driver/driver.h"

int main(int argc, char** argv) {
  // Destructors would only hand back memory, slowly, and could run under an abandoned search.
  std::_Exit(druba::runDriver({argv + 1, argv + argc}));
}
