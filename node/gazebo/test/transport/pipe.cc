// Gazebo's transport as lines of text, for the tests: it has no Python binding that every install carries.
//
//   in:  subscribe TOPIC TYPE RATE    RATE is the most messages a second, or 0 for all
//        advertise TOPIC TYPE
//        publish TOPIC JSON
//   out: TOPIC JSON
#include <google/protobuf/util/json_util.h>

#include <iostream>
#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>

#ifdef FORTRESS
#include <ignition/msgs/Factory.hh>
#include <ignition/transport/Node.hh>
namespace gazebo = ignition;
#else
#include <gz/msgs/Factory.hh>
#include <gz/transport/Node.hh>
namespace gazebo = gz;
#endif

namespace {

using Message = std::unique_ptr<google::protobuf::Message>;

Message NewMessage(const std::string &type) {
  Message message = gazebo::msgs::Factory::New(type);
  if (!message) throw std::runtime_error("no message type " + type);
  return message;
}

class Pipe {
 public:
  void Subscribe(const std::string &topic, const std::string &type, unsigned rate) {
    gazebo::transport::SubscribeOptions options;
    if (rate > 0) options.SetMsgsPerSec(rate);
    auto print = [this, topic, type](const char *data, size_t size, const gazebo::transport::MessageInfo &) {
      Message message = NewMessage(type);
      std::string json;
      if (!message->ParseFromArray(data, size) || !google::protobuf::util::MessageToJsonString(*message, &json).ok())
        throw std::runtime_error("cannot read a message on " + topic);
      std::lock_guard<std::mutex> lock(output_);
      std::cout << topic << ' ' << json << std::endl;
    };
    if (!node_.SubscribeRaw(topic, print, type, options)) throw std::runtime_error("cannot subscribe to " + topic);
  }

  void Advertise(const std::string &topic, const std::string &type) {
    outlets_[topic] = {node_.Advertise(topic, type), NewMessage(type)};
  }

  void Publish(const std::string &topic, const std::string &json) {
    Outlet &outlet = outlets_.at(topic);
    outlet.message->Clear();
    if (!google::protobuf::util::JsonStringToMessage(json, outlet.message.get()).ok() ||
        !outlet.publisher.Publish(*outlet.message))
      throw std::runtime_error("cannot publish " + json + " on " + topic);
  }

 private:
  struct Outlet {
    gazebo::transport::Node::Publisher publisher;
    Message message;
  };

  std::mutex output_;
  gazebo::transport::Node node_;
  std::map<std::string, Outlet> outlets_;
};

}  // namespace

int main() {
  std::cin.tie(nullptr);  // or reading would flush the output without its lock
  Pipe pipe;
  for (std::string verb, topic, rest; std::cin >> verb >> topic >> rest;) {
    if (unsigned rate; verb == "subscribe" && std::cin >> rate) {
      pipe.Subscribe(topic, rest, rate);
    } else if (verb == "advertise") {
      pipe.Advertise(topic, rest);
    } else if (verb == "publish") {
      pipe.Publish(topic, rest);
    } else {
      throw std::runtime_error("cannot " + verb);
    }
  }
}
