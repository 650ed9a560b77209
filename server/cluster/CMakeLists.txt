bide_library(cluster
  SOURCES channel.cpp directory.cpp edge.cpp exchange.cpp frames.cpp heir.cpp hub.cpp leader.cpp lease.cpp
          leg.cpp letters.cpp node.cpp peers.cpp reload.cpp seat.cpp told.cpp
  PUBLIC bide::nats bide::net
  PRIVATE fmt::fmt spdlog::spdlog)
