#pragma once

#include "bide/config/config.hpp"

namespace bide::net {

// Asks the server that listens at this address for /healthz. Throws InputError unless all is well.
void probe_health(config::Address listen);

}  // namespace bide::net
