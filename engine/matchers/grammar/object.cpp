// Builds the JSON object from the log. Where each name comes once, the log is already in the order
// of the JSON. Else one pass links the items of each name, finding those that clash, and a second
// follows the links. Both take linear time, and neither recurses.
#include "engine/matchers/grammar/object.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <span>
#include <utility>

#include "engine/matchers/grammar/workspace.hpp"
#include "runtime/functions/format.h"
#include "runtime/number/number.h"
#include "runtime/text/quote.h"
#include "runtime/text/text.h"

namespace pj::grammar {
namespace {

constexpr size_t none = SIZE_MAX;

pj_writer open_writer(pj_context* context) {
  pj_writer writer = pj_writer_open(context);
  // The budget of steps bounds the size, and does so for a predicate too.
  writer.unlimited = true;
  return writer;
}

// Whether the text is an integer that fits, written as JSON would write it.
bool is_plain_integer(std::string_view text) {
  return !text.empty() && text.size() <= std::numeric_limits<int64_t>::digits10 &&
         (text[0] != '0' || text.size() == 1) &&
         std::ranges::all_of(text, [](char byte) { return byte >= '0' && byte <= '9'; });
}

// Most names and fields are short, so they are copied in whole blocks, without a call.
using Block = int8_t __attribute__((vector_size(16)));

Block copy_block(char* to, const char* from) {
  Block block;
  std::memcpy(&block, from, sizeof block);
  std::memcpy(to, &block, sizeof block);
  return block;
}

// Copies the text, which may be read for a block even if it is shorter. Returns whether it is all
// ASCII that JSON does not escape.
bool copy_plain(char* to, pj_text text) {
  const auto unusual = [&](size_t offset) {
    const Block block = copy_block(to + offset, text.data + offset);
    return (block < ' ') | (block == '"') | (block == '\\');
  };
  constexpr Block places{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const size_t last = std::max(text.size, sizeof(Block)) - sizeof(Block);
  Block found = unusual(last) & (places < static_cast<int8_t>(text.size - last));
  for (size_t offset = 0; offset < last; offset += sizeof(Block)) found |= unusual(offset);
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(found);
  return (halves[0] | halves[1]) == 0;
}

class Captures {
 public:
  Captures(pj_context* context, const pj_site* site, pj_text text, size_t count)
      : context_(context),
        grammar_(grammar_of(site)),
        text_(text),
        space_(workspace(context)),
        events_(space_.log.events, count),
        writer_(open_writer(context)) {}

  bool check() {
    if (grammar_.regroups) return link();
    return !grammar_.checked || std::ranges::all_of(events_, [&](const Event& event) {
      return event.property == end_of_object || check_number(event);
    });
  }

  // Needs check().
  bool write(pj_value* result) {
    constexpr size_t usual_bytes_per_event = 16;
    pj_writer_reserve(&writer_, text_.size + usual_bytes_per_event * (events_.size() + 1));
    put('{');
    if (grammar_.regroups) {
      write_linked();
    } else {
      write_in_order();
    }
    return pj_writer_finish(&writer_, PJ_JSON_TEXT, result);
  }

 private:
  [[nodiscard]] const Property& property_of(const Event& event) const {
    return grammar_.properties[static_cast<size_t>(event.property)];
  }

  [[nodiscard]] pj_text text_of(const Event& event) const {
    return {text_.data + event.begin, static_cast<size_t>(event.end - event.begin)};
  }

  [[nodiscard]] pj_quoted quoted_name(const Property& property) const {
    const std::string& name = grammar_.names[property.name].text;
    return pj_quote({name.data(), name.size()});
  }

  bool check_number(const Event& event) {
    const Property& property = property_of(event);
    if (property.form != Form::Number || !property.checked) return true;
    const pj_text text = text_of(event);
    pj_value number;
    return (pj_trim_ascii(text).size == text.size &&
            pj_parse_number(text, context_->locale, &number)) ||
           pj_fail(context_, "%s is not a number, as the property %s requires", pj_quote(text).text,
                   quoted_name(property).text);
  }

  // `latest_member` is never cleared, so an entry counts only if the links so far bear it out.
  [[nodiscard]] size_t member_named(uint32_t name, size_t object, size_t before) const {
    const size_t member = space_.latest_member[name];
    const bool holds = member < before && events_[member].property != end_of_object &&
                       property_of(events_[member]).name == name &&
                       space_.links[member].object == object &&
                       space_.links[member].member == member;
    return holds ? member : none;
  }

  bool add_item(size_t member, size_t item) {
    const Property& property = property_of(events_[item]);
    Links& head = space_.links[member];
    if (!property.appends) {
      return pj_fail(context_, "the property %s is set twice: write +: to collect an array",
                     quoted_name(property).text);
    }
    if (!head.is_array && grammar_.strict_arrays) {
      return pj_fail(context_, "+: cannot add to the property %s, which is no array",
                     quoted_name(property).text);
    }
    head.is_array = true;
    space_.links[head.last_item].next_item = item;
    head.last_item = item;
    return true;
  }

  bool link() {
    std::vector<Links>& links = space_.links;
    std::vector<size_t>& latest = space_.latest_member;
    size_t object = events_.size();  // the outermost has no event
    links.resize(std::max(links.size(), object + 1));
    latest.resize(std::max(latest.size(), grammar_.names.size()));
    links[object].first_member = none;
    links[object].last_member = none;
    for (size_t index = 0; index < events_.size(); ++index) {
      if (events_[index].property == end_of_object) {
        for (size_t member = links[object].first_member; member != none;
             member = links[member].next_member) {
          latest[property_of(events_[member]).name] = links[member].shadowed;
        }
        object = links[object].object;
        continue;
      }
      if (!check_number(events_[index])) return false;
      const Property& property = property_of(events_[index]);
      const size_t member = member_named(property.name, object, index);
      links[index] = {.object = object,
                      .member = member == none ? index : member,
                      .next_item = none,
                      .first_member = none,
                      .last_member = none,
                      .next_member = none,
                      .last_item = index,
                      .shadowed = latest[property.name],
                      .is_array = property.appends};
      if (member == none) {
        const size_t last = std::exchange(links[object].last_member, index);
        (last == none ? links[object].first_member : links[last].next_member) = index;
        latest[property.name] = index;
      } else if (!add_item(member, index)) {
        return false;
      }
      if (property.form == Form::Object) object = index;
    }
    return true;
  }

  void put(char byte) { pj_write_byte(&writer_, byte); }
  void put(std::string_view text) { pj_write(&writer_, text.data(), text.size()); }

  void write_key(const Name& name) {
    pj_writer_reserve(&writer_, name.padded_key.size());
    for (size_t offset = 0; offset < name.key_size; offset += sizeof(Block)) {
      copy_block(writer_.data + writer_.size + offset, name.padded_key.data() + offset);
    }
    writer_.size += name.key_size;
  }

  void write_string(const Event& event) {
    const pj_text text = text_of(event);
    pj_writer_reserve(&writer_, text.size + sizeof(Block) + 2);
    char* quoted = writer_.data + writer_.size;
    if (static_cast<size_t>(event.begin) + sizeof(Block) > text_.size ||
        !copy_plain(quoted + 1, text)) {
      return pj_write_json_string(&writer_, text);
    }
    quoted[0] = quoted[text.size + 1] = '"';
    writer_.size += text.size + 2;
  }

  void write_number(pj_text text) {
    if (is_plain_integer({text.data, text.size})) return put({text.data, text.size});
    pj_value number;
    pj_parse_number(text, context_->locale, &number);
    // JSON has no infinity, but this reads back as one.
    if (number.kind == PJ_DOUBLE && std::isinf(number.as.real)) {
      return put(number.as.real < 0 ? "-1e999" : "1e999");
    }
    pj_write_json(&writer_, &number);
  }

  // Of an object, only the brace.
  void write_value(const Event& event) {
    switch (property_of(event).form) {
      case Form::Text:
        return write_string(event);
      case Form::Number:
        return write_number(text_of(event));
      case Form::True:
        return put("true");
      case Form::False:
        return put("false");
      case Form::Null:
        return put("null");
      case Form::Object:
        return put('{');
    }
  }

  void write_in_order() {
    bool is_first = true;
    for (const Event& event : events_) {
      if (event.property == end_of_object) {
        put('}');
        is_first = false;
        continue;
      }
      const Property& property = property_of(event);
      if (!is_first) put(',');
      write_key(grammar_.names[property.name]);
      write_value(event);
      is_first = property.form == Form::Object;
    }
    put('}');
  }

  void write_linked() {
    const std::vector<Links>& links = space_.links;
    size_t object = events_.size();
    size_t item = links[object].first_member;
    for (;;) {
      if (item == none) {
        put('}');
        if (object == events_.size()) return;
        item = std::exchange(object, links[object].object);
      } else {
        const Property& property = property_of(events_[item]);
        if (links[item].member == item) {
          write_key(grammar_.names[property.name]);
          if (links[item].is_array) put('[');
        }
        write_value(events_[item]);
        if (property.form == Form::Object) {
          object = std::exchange(item, links[item].first_member);
          continue;
        }
      }
      const Links& member = links[links[item].member];
      item = links[item].next_item;
      if (item == none) {
        if (member.is_array) put(']');
        item = member.next_member;
      }
      if (item != none) put(',');
    }
  }

  pj_context* context_;
  const Grammar& grammar_;
  pj_text text_;
  Workspace& space_;
  std::span<const Event> events_;
  pj_writer writer_;
};

}  // namespace

bool check_object(pj_context* context, const pj_site* site, const pj_value* const* arguments,
                  pj_value* result, size_t event_count) {
  return Captures(context, site, arguments[0]->as.text, event_count).check() &&
         pj_set_boolean(result, true);
}

bool build_object(pj_context* context, const pj_site* site, const pj_value* const* arguments,
                  pj_value* result, size_t event_count) {
  Captures captures(context, site, arguments[0]->as.text, event_count);
  return captures.check() && captures.write(result);
}

void write_keys(Grammar& grammar) {
  struct Scratch : pj_context {
    ~Scratch() { pj_context_destroy(this); }
  } context{};
  for (Name& name : grammar.names) {
    pj_begin_row(&context);
    pj_writer writer = open_writer(&context);
    pj_write_json_string(&writer, {name.text.data(), name.text.size()});
    pj_write_byte(&writer, ':');
    name.key_size = writer.size;
    name.padded_key.assign(writer.data, writer.size).append(sizeof(Block), ' ');
  }
}

}  // namespace pj::grammar
