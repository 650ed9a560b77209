#include "bide/net/routes.hpp"

#include "bide/metrics/prometheus.hpp"
#include "bide/proto/codec.hpp"

namespace bide::net {
namespace {

constexpr const char* index_text = R"(This is bide, a matchmaker.

/v1/ws     the WebSocket protocol
/v1/stats  each queue's figures, as JSON
/metrics   the same and more, for Prometheus
/healthz   whether the server is alive
/readyz    whether it takes new players
)";

Page page_without_scores(std::string_view path, const Service& service) {
  if (path == "/") return {200, index_text};
  if (path == "/readyz") return service.ready ? Page{200, "ready\n"} : Page{503, "shutting down\n"};
  if (path == websocket_path) return {426, "Open this path as a WebSocket.\n"};
  return {404, std::string{"There is nothing at this path. "} + index_text};
}

Page page_of(std::string_view path, const metrics::Scoreboard& scores) {
  if (path == "/metrics") {
    return {200, metrics::to_prometheus(scores), "text/plain; version=0.0.4; charset=utf-8"};
  }
  if (path == "/v1/stats") return {200, proto::encode(scores.summary()) + '\n', "application/json"};
  return {200, "ok\n"};
}

}  // namespace

boost::asio::awaitable<Page> get(std::string path, IoThread& thread) {
  // The health check asks the lobby's thread too, and so shows that it still answers.
  if (path == "/metrics" || path == "/v1/stats" || path == "/healthz") {
    const metrics::Scoreboard scores = co_await thread.lobby().scoreboard();
    co_return page_of(path, scores);
  }
  co_return page_without_scores(path, thread.service());
}

}  // namespace bide::net
