#include "bide/client/client.hpp"

#include <thread>

#include <gmock/gmock.h>

#include "bide/net/server.hpp"

namespace bide::client {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;

class LiveServer : public testing::Test {
 protected:
  void TearDown() override { server.stop(); }

  static config::Config settings() {
    return config::parse("server = {listen = '127.0.0.1:0', io_threads = 2}", "");
  }

  net::Server server{settings(), true};
  std::jthread thread{[this] { server.run(settings); }};
  std::string url = "ws://" + server.address().str();
};

TEST_F(LiveServer, TwoClientsMeet) {
  Client ann{url};
  Client bob{url};
  EXPECT_FALSE(ann.poll());
  ann.send(proto::Join{.queue = QueueId{"duel"}, .skill = {1500}}, {"first"});
  EXPECT_EQ(ann.next().envelope.ref, proto::Ref{"first"});
  EXPECT_FALSE(ann.next(10ms));

  bob.send(proto::Join{.queue = QueueId{"duel"}, .skill = {1500}});
  EXPECT_NE(bob.next().as<proto::Queued>(), nullptr);
  EXPECT_EQ(std::get<proto::Matched>(ann.next().message).match->id,
            std::get<proto::Matched>(bob.next().message).match->id);
}

TEST_F(LiveServer, TheEndOfAConnectionComesAfterItsMessagesAndHasTheReason) {
  Client client{url};
  client.send(proto::Hello{});
  EXPECT_NE(client.next().as<proto::Welcome>(), nullptr);
  server.stop();
  EXPECT_TRUE(std::get<proto::Error>(client.next().message).fatal);
  EXPECT_THAT([&] { client.next(); }, ThrowsMessage<ConnectionError>(HasSubstr("shutting_down")));
}

TEST_F(LiveServer, AWrongPathIsAnError) {
  EXPECT_THAT([&] { const Client client{url + "/v9"}; },
              ThrowsMessage<ConnectionError>(HasSubstr("cannot connect to ws://")));
}

TEST(Url, FillsInWhatIsLeftOut) {
  const auto parts = [](const char* text) {
    const Url url = Url::parse(text);
    return url.host + ' ' + url.port + ' ' + url.path;
  };
  EXPECT_EQ(parts("localhost"), "localhost 7400 /v1/ws");
  EXPECT_EQ(parts("ws://[::1]/"), "::1 80 /v1/ws");
  EXPECT_EQ(parts("wss://example.com"), "example.com 443 /v1/ws");
  EXPECT_EQ(parts("ws://[::1]:9/bide/v1/ws"), "::1 9 /bide/v1/ws");
  for (const char* text : {"", "http://localhost", "localhost:port", "ws://:1"}) {
    EXPECT_THROW(Url::parse(text), ConnectionError) << text;
  }
}

}  // namespace
}  // namespace bide::client
