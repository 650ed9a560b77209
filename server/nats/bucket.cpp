#include "bide/nats/bucket.hpp"

#include "bide/nats/library.hpp"

namespace bide::nats {

struct Bucket::Handle {
  Owned<kvStore, kvStore_Destroy> store;
};

Bucket::Bucket(Connection& connection, const std::string& name, std::size_t replicas)
    : handle_(std::make_unique<Handle>()) {
  jsCtx* const jetstream = connection.handles().jetstream.get();
  natsStatus status = js_KeyValue(Into{handle_->store}, jetstream, name.c_str());
  if (status == NATS_NOT_FOUND) {
    kvConfig config;
    kvConfig_Init(&config);
    config.Bucket = name.c_str();
    config.Replicas = static_cast<int>(replicas);
    status = js_CreateKeyValue(Into{handle_->store}, jetstream, &config);
    // This call gives no code for its error, only the server's words.
    if (status != NATS_OK && cause_of(status).find("non-clustered") != std::string::npos) {
      config.Replicas = 1;
      status = js_CreateKeyValue(Into{handle_->store}, jetstream, &config);
    }
  }
  expect(status, "open the key-value bucket " + name);
}

Bucket::~Bucket() = default;

Bucket::Entry Bucket::get(const std::string& key) const {
  Owned<kvEntry, kvEntry_Destroy> entry;
  const natsStatus status = kvStore_Get(Into{entry}, handle_->store.get(), key.c_str());
  if (status == NATS_NOT_FOUND) return {};
  expect(status, "read the key " + key);
  const auto* const value = static_cast<const char*>(kvEntry_Value(entry.get()));
  return {kvEntry_Revision(entry.get()), {value, value + kvEntry_ValueLen(entry.get())}};
}

Bucket::Revision Bucket::replace(const std::string& key, Revision revision,
                                 const std::string& value) {
  kvStore* const store = handle_->store.get();
  Revision next = 0;
  expect(revision == 0 ? kvStore_CreateString(&next, store, key.c_str(), value.c_str())
                       : kvStore_UpdateString(&next, store, key.c_str(), value.c_str(), revision),
         "set the key " + key);
  return next;
}

}  // namespace bide::nats
