// Which memory orders to change: the stronger ones that remove a violation, and the weaker ones that keep a
// proof.
#pragma once

#include "orders/descent.h"

namespace druba {

// Each adds to the report, and hands it to `onReport` as it grows, so that a limit costs no more than the
// advice.
void suggestFixes(const Program& program, const VerifyOptions& options, const VerifyVariant& verify,
                  Report& report);
void suggestWeakerOrders(const Program& program, const VerifyOptions& options, const VerifyVariant& verify,
                         Report& report);

}  // namespace druba
