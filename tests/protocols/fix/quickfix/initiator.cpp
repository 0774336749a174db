// A QuickFIX initiator for one session. Usage: initiator SETTINGS DICTIONARY
//
// Each line of input is a message to send, such as 35=D|11=a, or "return" to connect again.
// Each line of output is a word, then its subject: logon, logout, in and out (every message on the
// wire), app (one that has passed validation), invalid (a request that would not), and event.

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <mutex>

#include <quickfix/Application.h>
#include <quickfix/Session.h>
#include <quickfix/SocketInitiator.h>

static void say(const char* word, std::string text = "") {
  static std::mutex output;
  std::replace(text.begin(), text.end(), '\x01', '|');
  std::lock_guard<std::mutex> held(output);
  std::cout << word << ' ' << text << std::endl;
}

struct Transcript : FIX::NullLog, FIX::LogFactory {
  void onIncoming(const std::string& text) override { say("in", text); }
  void onOutgoing(const std::string& text) override { say("out", text); }
  void onEvent(const std::string& text) override { say("event", text); }
  FIX::Log* create() override { return this; }
  FIX::Log* create(const FIX::SessionID&) override { return this; }
  void destroy(FIX::Log*) override {}
};

struct Trader : FIX::NullApplication {
  FIX::DataDictionary dictionary;

  void onLogon(const FIX::SessionID&) override { say("logon"); }
  void onLogout(const FIX::SessionID& session) override {
    FIX::Session::lookupSession(session)->logout();  // It stays away until the test says "return".
    say("logout");
  }
  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    if (message.getHeader().getField(35) == "A") {
      // Every option that adds a field to the reports, and no cancel on disconnect.
      message.setField(95, "6");
      message.setField(96, "0111Z1");
    }
  }
  void toApp(FIX::Message& message, const FIX::SessionID&) noexcept override {
    try {
      dictionary.validate(FIX::Message(message.toString(), dictionary));
    } catch (const std::exception& error) {
      say("invalid", error.what());
    }
  }
  void fromApp(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    say("app", message.toString());
  }
};

int main(int, char** arguments) {
  FIX::SessionSettings settings(arguments[1]);
  FIX::SessionID session = *settings.getSessions().begin();
  Trader trader;
  trader.dictionary.readFromURL(arguments[2]);
  Transcript transcript;
  FIX::MemoryStoreFactory store;
  FIX::SocketInitiator initiator(trader, store, settings, transcript);
  initiator.start();
  for (std::string line; std::getline(std::cin, line);) {
    if (line == "return") {
      FIX::Session::lookupSession(session)->logon();
      continue;
    }
    std::replace(line.begin(), line.end(), '|', '\x01');
    FIX::Message message("8=FIX.4.2\0019=0\001" + line + "\00110=000\001", trader.dictionary, false);
    FIX::Session::sendToTarget(message, session);
  }
  std::_Exit(0);  // Stopping the initiator would take a second or more.
}
